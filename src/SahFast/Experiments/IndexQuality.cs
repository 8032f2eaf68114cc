using SahFast.Evaluation;
using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Search;

namespace SahFast.Experiments;

/// <summary>Scores the rankings that an index gives. The rows of a ground truth are the index's items in order of id.</summary>
internal static class IndexQuality
{
    private delegate void DistanceScan(IndexSearcher searcher, int query, Span<long> ids, Span<float> distances, int worker);

    /// <summary>Indexes <paramref name="items"/> under <paramref name="model"/> and scores that index.</summary>
    public static RetrievalScores Evaluate(
        HashModel model, Matrix<float> items, Matrix<float> queries, Assessment assessment, Workers workers)
    {
        using var index = new HashIndex(model, keepVectors: assessment.Score == Score.Exact);
        index.Add(new ItemBatch { Vectors = items.Data });
        return Evaluate(index, queries, assessment, workers);
    }

    /// <summary>With a vector for each query.</summary>
    public static RetrievalScores Evaluate(HashIndex index, Matrix<float> queries, Assessment assessment, Workers workers)
    {
        if (assessment.Score != Score.Exact)
        {
            return Evaluate(index, assessment, workers, (searcher, query, ids, distances, _) =>
                searcher.Distances(queries.Row(query), ids, distances, assessment.Score));
        }

        // As in a search, the rescored shortlist comes first and the rest keep their asymmetric order.
        var hits = new Matrix<Hit>(workers.Count, (int)Math.Min(assessment.Shortlist, index.Count));
        return Evaluate(index, assessment, workers, (searcher, query, ids, distances, worker) =>
        {
            searcher.Distances(queries.Row(query), ids, distances, Score.Asymmetric);
            OrderById(ids, distances);
            Span<Hit> found = hits.Row(worker);
            found = found[..searcher.Search(
                queries.Row(query), found, new SearchOptions { Score = Score.Exact, Shortlist = assessment.Shortlist })];
            for (int rank = 0, level = 0; rank < found.Length; rank++)
            {
                level = found[rank].Distance == found[level].Distance ? level : rank;
                distances[ids.BinarySearch(found[rank].Id)] = level - found.Length;
            }
        });
    }

    /// <summary>With a code for each query, and so by Hamming distance.</summary>
    public static RetrievalScores Evaluate(HashIndex index, Matrix<byte> queries, Assessment assessment, Workers workers) =>
        Evaluate(
            index, assessment, workers, (searcher, query, ids, distances, _) => searcher.Distances(queries.Row(query), ids, distances));

    /// <summary>The relative error with which the model's decoder rebuilds <paramref name="vectors"/> from their codes.</summary>
    public static double? Reconstruction(HashModel model, Matrix<float> vectors)
    {
        HashEncoder encoder = model.CreateEncoder();
        var error = new ReconstructionError(vectors.Columns);
        var code = new byte[model.CodeBytes];
        var decoded = new float[vectors.Columns];
        for (int row = 0; row < vectors.Rows; row++)
        {
            encoder.Encode(vectors.Row(row), code);
            encoder.Decode(code, decoded);
            error.Add(vectors.Row(row), decoded);
        }

        return error.Relative;
    }

    private static RetrievalScores Evaluate(HashIndex index, Assessment assessment, Workers workers, DistanceScan scan)
    {
        int items = checked((int)index.Count);
        var scratch = new (IndexSearcher Searcher, long[] Ids)?[workers.Count];
        return Scoreboard.Evaluate(assessment.Truth, items, Write, assessment.Measures, workers);

        void Write(int query, Span<float> distances, int worker)
        {
            (IndexSearcher searcher, long[] ids) = scratch[worker] ??= (index.CreateSearcher(), new long[items]);
            scan(searcher, query, ids, distances, worker);
            OrderById(ids, distances);
        }
    }

    // Only an index whose items were replaced, or added out of order, needs the sort.
    private static void OrderById(Span<long> ids, Span<float> distances)
    {
        for (int at = 1; at < ids.Length; at++)
        {
            if (ids[at] < ids[at - 1])
            {
                ids.Sort(distances);
                return;
            }
        }
    }
}
