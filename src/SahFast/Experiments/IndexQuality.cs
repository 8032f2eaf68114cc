using SahFast.Evaluation;
using SahFast.Hashing;
using SahFast.Hashing.Quantizing;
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
        index.Add(new ItemBatch { Vectors = items.Data, Threads = workers.Count });
        return Evaluate(index, queries, assessment, workers);
    }

    /// <summary>With a vector for each query.</summary>
    public static RetrievalScores Evaluate(HashIndex index, Matrix<float> queries, Assessment assessment, Workers workers)
    {
        if (assessment.Score != Score.Exact && assessment.Probes is null && index.Defaults is null)
        {
            return Evaluate(index, assessment, workers, (searcher, query, ids, distances, _) =>
                searcher.Distances(queries.Row(query), ids, distances, assessment.Score));
        }

        // What a search returns comes first, and the rest keep the order of their codes.
        var options = new SearchOptions { Score = assessment.Score, Shortlist = assessment.Shortlist, Probes = assessment.Probes };
        return Evaluate(index, assessment, workers, (searcher, query, ids, distances, _) =>
        {
            searcher.Distances(queries.Row(query), ids, distances, index.BestCodeScore);
            OrderById(ids, distances);
            int[] depths = SearchDepths(index, assessment, query);
            var hits = new Hit[depths[0]];
            int places = 0;
            foreach (int depth in depths)
            {
                Span<Hit> found = hits.AsSpan(0, searcher.Search(queries.Row(query), hits.AsSpan(0, depth), options));
                places += found.Length;
                PutFirst(found, places, ids, distances);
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
        if (model.Quantizer is { } quantizer)
        {
            return model.TrainingSamples == 0 ? null : Reconstruction(quantizer, vectors);
        }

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

    /// <summary>In working space, where the ratio is the same but that cosine has dropped the lengths.</summary>
    private static double? Reconstruction(Quantizer quantizer, Matrix<float> vectors)
    {
        var block = new BlockQuantizer(quantizer);
        var error = new ReconstructionError(vectors.Columns);
        var point = new float[vectors.Columns];
        var rebuilt = new float[vectors.Columns];
        for (int row = 0; row < vectors.Rows; row++)
        {
            if (row % BlockQuantizer.Rows == 0)
            {
                int rows = Math.Min(BlockQuantizer.Rows, vectors.Rows - row);
                block.QuantizeVectors(vectors.Data.AsSpan(row * vectors.Columns, rows * vectors.Columns));
            }

            quantizer.ToWorking(vectors.Row(row), point);
            block.Rebuild(row % BlockQuantizer.Rows, rebuilt);
            error.Add(point, rebuilt);
        }

        return error.Relative;
    }

    /// <summary>
    /// How many hits to ask for, most first. With cells, a search for more hits also looks further, so each depth of the measures
    /// gets a search of its own.
    /// </summary>
    private static int[] SearchDepths(HashIndex index, Assessment assessment, int query)
    {
        int shortlist = assessment.Shortlist ?? index.Defaults?.Shortlist ?? SearchOptions.DefaultShortlist;
        List<long> depths = assessment.Score == Score.Exact ? [shortlist] : [];
        if (index.Model!.Cells > 0)
        {
            int ignored = assessment.Truth.Queries[query].Ignored.Length;
            depths.AddRange(assessment.Measures.RecallAt.Select(depth => (long)depth + ignored));
            depths.Add(assessment.Measures.Top == int.MaxValue ? 1 : (long)assessment.Measures.Top + ignored);
        }

        return [.. depths.Select(depth => (int)Math.Min(depth, index.Count)).Distinct().OrderDescending()];
    }

    /// <summary>Gives the hits distances below any real one, from <paramref name="places"/> steps below on. Ties stay ties.</summary>
    private static void PutFirst(ReadOnlySpan<Hit> hits, int places, ReadOnlySpan<long> ids, Span<float> distances)
    {
        for (int rank = 0, level = 0; rank < hits.Length; rank++)
        {
            level = hits[rank].Distance == hits[level].Distance ? level : rank;
            distances[ids.BinarySearch(hits[rank].Id)] = MathF.ScaleB(level - places, 96);
        }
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
