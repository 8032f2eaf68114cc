using System.Numerics.Tensors;
using SahFast.LinearAlgebra;

namespace SahFast.Evaluation;

/// <summary>
/// Brute-force Euclidean distances, as products of blocks. The products are in double: in float, ‖x‖² − 2q·x + ‖q‖² cancels
/// and misorders near neighbours.
/// </summary>
internal static class EuclideanSearch
{
    private const int ItemBlock = 512;
    private const int MinQueryBlock = 32;
    private const int MaxQueryBlock = 256;
    private const int MaxHeldDistances = 1 << 25;

    private delegate void DistanceReader(int query, Span<double> squaredDistances, int worker);

    /// <summary>Each query's <paramref name="k"/> nearest rows, or all if there are fewer, ordered by distance and then by row.</summary>
    public static GroundTruth Truth(ReadOnlyMemory<float> items, ReadOnlyMemory<float> queries, int dimension, int k, Workspace workspace)
    {
        var truths = new QueryTruth[queries.Length / dimension];
        Scan(items, queries, dimension, workspace, (query, distances, _) => truths[query] = new QueryTruth(Nearest(distances, k, -1), []));
        return new GroundTruth(truths);
    }

    /// <summary>The same for queries that are rows of the collection, each left out of its own ranking.</summary>
    public static GroundTruth Truth(ReadOnlyMemory<float> items, int[] queryItems, int dimension, int k, Workspace workspace)
    {
        var truths = new QueryTruth[queryItems.Length];
        Scan(items, RowSelection.Gather(items.Span, dimension, queryItems), dimension, workspace, (query, distances, _) =>
            truths[query] = new QueryTruth(Nearest(distances, k, queryItems[query]), [queryItems[query]]));
        return new GroundTruth(truths) { QueryItems = queryItems };
    }

    /// <summary>Scores the ranking by the uncompressed vectors, which is the ceiling for their codes.</summary>
    public static RetrievalScores Evaluate(
        ReadOnlyMemory<float> items, ReadOnlyMemory<float> queries, int dimension, GroundTruth truth, Measures measures,
        Workspace workspace)
    {
        var board = new Scoreboard(truth, items.Length / dimension, measures, workspace.Workers.Count);
        Scan(items, queries, dimension, workspace, (query, distances, worker) =>
        {
            // Squares of large floats would overflow.
            TensorPrimitives.Max(distances, 0, distances);
            TensorPrimitives.Sqrt(distances, distances);
            TensorPrimitives.ConvertTruncating<double, float>(distances, board.Distances(worker));
            board.Record(query, worker);
        });
        return board.Summarize();
    }

    private static void Scan(
        ReadOnlyMemory<float> items, ReadOnlyMemory<float> queries, int dimension, Workspace workspace, DistanceReader read)
    {
        int itemCount = items.Length / dimension, queryCount = queries.Length / dimension;

        // The distances take no more memory than short vectors themselves do.
        int widest = Math.Clamp(dimension / 4, MinQueryBlock, MaxQueryBlock);
        int queryBlock = Math.Min(queryCount, Math.Clamp(MaxHeldDistances / Math.Max(itemCount, 1), 1, widest));
        var distances = new Matrix<double>(queryBlock, itemCount);
        var wideQueries = new Matrix<double>(queryBlock, dimension);
        var wideItems = new Matrix<double>?[workspace.Workers.Count];
        var itemNorms = new double[itemCount];
        for (int firstQuery = 0; firstQuery < queryCount; firstQuery += queryBlock)
        {
            int rows = Math.Min(queryBlock, queryCount - firstQuery);
            Widen(queries, firstQuery, rows, wideQueries);
            workspace.Workers.For((itemCount + ItemBlock - 1) / ItemBlock, (block, worker) =>
            {
                int first = block * ItemBlock, count = Math.Min(ItemBlock, itemCount - first);
                Matrix<double> wide = wideItems[worker] ??= new Matrix<double>(Math.Min(ItemBlock, itemCount), dimension);
                Widen(items, first, count, wide);
                for (int item = 0; firstQuery == 0 && item < count; item++)
                {
                    itemNorms[first + item] = TensorPrimitives.SumOfSquares<double>(wide.Row(item));
                }

                Gemm.Multiply<double>(-2, wideQueries.RowRange(0, rows), Op.None, wide.RowRange(0, count), Op.Transpose,
                    0, distances.Span.Slice(0, first, rows, count), workspace.ForWorker(worker));
            });
            workspace.Workers.For(rows, (row, worker) =>
            {
                Span<double> squared = distances.Row(row);
                TensorPrimitives.Add(squared, itemNorms, squared);
                TensorPrimitives.Add(squared, TensorPrimitives.SumOfSquares<double>(wideQueries.Row(row)), squared);
                read(firstQuery + row, squared, worker);
            });
        }
    }

    private static void Widen(ReadOnlyMemory<float> rows, int first, int count, Matrix<double> destination) =>
        TensorPrimitives.ConvertTruncating<float, double>(
            rows.Span.Slice(first * destination.Columns, count * destination.Columns), destination.Data);

    private static int[] Nearest(ReadOnlySpan<double> distances, int k, int skipped)
    {
        // Negated keys keep the farthest, and of those the last, on top.
        var kept = new PriorityQueue<int, (double, int)>();
        double bound = double.PositiveInfinity;
        for (int item = 0; item < distances.Length; item++)
        {
            if (distances[item] < bound && item != skipped)
            {
                kept.Enqueue(item, (-distances[item], -item));
                if (kept.Count > k)
                {
                    kept.Dequeue();
                    bound = distances[kept.Peek()];
                }
            }
        }

        var nearest = new int[kept.Count];
        for (int rank = nearest.Length - 1; rank >= 0; rank--)
        {
            nearest[rank] = kept.Dequeue();
        }

        return nearest;
    }
}
