namespace SahFast.Evaluation;

/// <summary>Writes a query's distance to every item, smaller being nearer. <paramref name="worker"/> may choose scratch.</summary>
internal delegate void DistanceWriter(int query, Span<float> distances, int worker);

/// <summary>Gathers the measures query by query, from any number of workers, and averages them in the order of the queries.</summary>
internal sealed class Scoreboard(GroundTruth truth, int items, Measures measures, int workers)
{
    private readonly (Ranking Ranking, float[] Distances)?[] _scratch = new (Ranking, float[])?[workers];
    private readonly (double Precision, double[] Recall)?[] _scores = new (double, double[])?[truth.Queries.Count];

    /// <summary>Scores every query of <paramref name="truth"/> against a collection of <paramref name="items"/> rows.</summary>
    public static RetrievalScores Evaluate(GroundTruth truth, int items, DistanceWriter write, Measures measures, Workers workers)
    {
        var board = new Scoreboard(truth, items, measures, workers.Count);
        workers.For(truth.Queries.Count, (query, worker) =>
        {
            write(query, board.Distances(worker), worker);
            board.Record(query, worker);
        });
        return board.Summarize();
    }

    /// <summary>Where a worker puts a query's distances before it calls <see cref="Record"/>.</summary>
    public Span<float> Distances(int worker) => (_scratch[worker] ??= (new Ranking(), new float[items])).Distances;

    public void Record(int query, int worker)
    {
        (Ranking ranking, float[] distances) = _scratch[worker]!.Value;
        ranking.Load(distances, truth.Queries[query].Positives, truth.Queries[query].Ignored);
        if (ranking.Positives > 0)
        {
            _scores[query] = (ranking.AveragePrecision(truth.Rule, measures.Top), Array.ConvertAll(measures.RecallAt, ranking.Recall));
        }
    }

    public RetrievalScores Summarize()
    {
        var scored = _scores.Where(score => score.HasValue).Select(score => score!.Value).ToList();
        if (scored.Count == 0)
        {
            throw new InvalidDataException("no query has a right answer among the items, so there is nothing to score");
        }

        double[] recall = [.. Enumerable.Range(0, measures.RecallAt.Length).Select(depth => scored.Average(score => score.Recall[depth]))];
        return new RetrievalScores(scored.Count, scored.Average(score => score.Precision), recall);
    }
}
