using SahFast.Evaluation;
using SahFast.Experiments;
using SahFast.Hashing;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;
using SahFast.Pooling;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>Runs methods × code lengths × seeds on one input after another, all against the same ground truth.</summary>
internal sealed class Comparison(CommandContext context, QueryPlan plan, Measures measures, Score score)
{
    private readonly List<ComparisonRow> _rows = [];
    private GroundTruth? _truth = plan.Truth;

    public required HashMethod[] Methods { get; init; }

    public required int[] Lengths { get; init; }

    public required int Seeds { get; init; }

    public IReadOnlyList<ComparisonRow> Rows => _rows;

    /// <summary>The queries that were scored.</summary>
    public int Queries { get; private set; }

    /// <summary>Adds the rows of one input. Nearest neighbours are those of the first input's uncompressed vectors.</summary>
    public void Run(string input, ExperimentData data, TrainingOptions options)
    {
        Material training = data.Training;
        int dimension = PoolingRule.DimensionFor(options.Embedding, training.Dimension);
        foreach (HashMethod method in Methods)
        {
            Trainer.RequireEnough(training.Count, dimension, options with { Method = method, Bits = Lengths.Max() });
        }

        var experiment = new Experiment(
            data, new TrainingRun(options, new Workspace(context.Threads, context.Cancellation), context.Progress));
        if (options.Metric == Metric.Cosine)
        {
            Quantizer.RequireNonZero(experiment.Items.Data, dimension, 0);
        }

        _truth ??= plan.FindNeighbours(experiment.Items, experiment.Queries, options.Metric, context);
        var assessment = new Assessment(_truth, measures, score);
        RetrievalScores ceiling = experiment.Ceiling(assessment);
        if (_rows.Count == 0)
        {
            EvalOutput.WarnOfUnscored(context, _truth, ceiling);
        }

        HashMethod[] methods = [.. Methods.Where(method => method != HashMethod.Sah || training.Sets is not null)];
        int done = 0, total = methods.Length * Lengths.Length * Seeds;
        Trial Try(HashMethod method, int bits, int seed)
        {
            context.Progress.Report(new ProgressReport($"comparing on {input}", done++, total));
            return experiment.Run(method, bits, seed, assessment);
        }

        _rows.AddRange(methods.SelectMany(method => Lengths.Select(bits =>
            ComparisonRow.Of(input, [.. Enumerable.Range(0, Seeds).Select(seed => Try(method, bits, seed))]))));
        _rows.Add(ComparisonRow.Ceiling(input, ceiling));
        Queries = ceiling.Queries;
    }
}
