using System.Numerics.Tensors;
using SahFast.LinearAlgebra;
using static SahFast.LinearAlgebra.Shapes;

namespace SahFast.Evaluation;

/// <summary>
/// Ground truths and ceilings by brute force, Euclidean unless told otherwise. Distances are in double: in float,
/// ‖x‖² − 2q·x + ‖q‖² cancels far from the origin, and misorders near neighbours.
/// </summary>
internal static class EuclideanSearch
{
    private const int MaxQueryGroup = 256;
    private const int MaxTruthGroup = 8192;
    private const int MaxHeldDistances = 1 << 25;

    /// <summary>Each query's <paramref name="k"/> nearest rows, or all if there are fewer, ordered by distance and then by row.</summary>
    public static GroundTruth Truth(
        ReadOnlyMemory<float> items, ReadOnlyMemory<float> queries, int dimension, int k, Workspace workspace,
        Metric metric = Metric.Euclidean) =>
        new([.. Nearest(items, queries, dimension, k, metric, workspace).Select(nearest => new QueryTruth(nearest, []))]);

    /// <summary>The same for queries that are rows of the collection, each left out of its own ranking.</summary>
    public static GroundTruth Truth(
        ReadOnlyMemory<float> items, int[] queryItems, int dimension, int k, Workspace workspace, Metric metric = Metric.Euclidean)
    {
        float[] queries = RowSelection.Gather(items.Span, dimension, queryItems);
        int[][] nearest = Nearest(items, queries, dimension, (int)Math.Min(k + 1L, int.MaxValue), metric, workspace);
        QueryTruth[] truths =
            [.. nearest.Zip(queryItems, (rows, own) => new QueryTruth([.. rows.Where(row => row != own).Take(k)], [own]))];
        return new GroundTruth(truths) { QueryItems = queryItems };
    }

    /// <summary>Scores the ranking by the uncompressed vectors, which is the ceiling for their codes.</summary>
    public static RetrievalScores Evaluate(
        ReadOnlyMemory<float> items, ReadOnlyMemory<float> queries, int dimension, GroundTruth truth, Measures measures,
        Workspace workspace, Metric metric = Metric.Euclidean)
    {
        const int Block = DistanceBlocks.Items;
        int itemCount = items.Length / dimension, queryCount = queries.Length / dimension;
        int group = Math.Min(queryCount, Math.Clamp(MaxHeldDistances / Math.Max(itemCount, 1), 1, MaxQueryGroup));
        var board = new Scoreboard(truth, itemCount, measures, workspace.Workers.Count);
        var distances = new Matrix<double>(group, itemCount);
        var blocks = new DistanceBlocks?[workspace.Workers.Count];
        for (int first = 0; first < queryCount; first += group)
        {
            Matrix<double> asked = Rows(queries, first, Math.Min(group, queryCount - first), dimension);
            workspace.Workers.For(DivideUp(itemCount, Block), (block, worker) =>
            {
                int item = block * Block;
                (blocks[worker] ??= new DistanceBlocks(items, dimension, metric, workspace.ForWorker(worker)))
                    .Compute(asked, item, distances.Span.Slice(0, item, asked.Rows, Math.Min(Block, itemCount - item)));
            });
            workspace.Workers.For(asked.Rows, (row, worker) =>
            {
                ToLengths(distances.Row(row), TensorPrimitives.SumOfSquares<double>(asked.Row(row)), metric);
                TensorPrimitives.ConvertTruncating<double, float>(distances.Row(row), board.Distances(worker));
                board.Record(first + row, worker);
            });
        }

        return board.Summarize();
    }

    /// <summary>Keeps the order, and brings the values to the size of the vectors: squares of large floats would overflow.</summary>
    private static void ToLengths(Span<double> values, double querySquare, Metric metric)
    {
        if (metric == Metric.Euclidean)
        {
            TensorPrimitives.Add(values, querySquare, values);
            TensorPrimitives.Max(values, 0, values);
            TensorPrimitives.Sqrt(values, values);
        }
        else if (querySquare > 0)
        {
            TensorPrimitives.Divide(values, Math.Sqrt(querySquare), values);
        }
    }

    private static int[][] Nearest(
        ReadOnlyMemory<float> items, ReadOnlyMemory<float> queries, int dimension, int k, Metric metric, Workspace workspace)
    {
        long[] rows = [.. Enumerable.Range(0, items.Length / dimension).Select(row => (long)row)];
        List<int[]> nearest = [];
        for (int first = 0, count = queries.Length / dimension; first < count; first += MaxTruthGroup)
        {
            int asked = Math.Min(MaxTruthGroup, count - first);
            var group = new Matrix<float>(queries.Slice(first * dimension, asked * dimension).ToArray(), asked, dimension);
            var search = new TrueNeighbours(group, metric, k, workspace);
            search.Observe(items.Span, rows);
            nearest.AddRange(
                Enumerable.Range(0, asked).Select(query => Array.ConvertAll(search.Of(query).ToArray(), near => (int)near.Id)));
        }

        return [.. nearest];
    }

    private static Matrix<double> Rows(ReadOnlyMemory<float> values, int first, int count, int dimension)
    {
        var rows = new Matrix<double>(count, dimension);
        TensorPrimitives.ConvertTruncating<float, double>(values.Span.Slice(first * dimension, count * dimension), rows.Data);
        return rows;
    }
}
