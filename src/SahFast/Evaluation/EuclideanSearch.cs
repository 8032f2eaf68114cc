using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using SahFast.LinearAlgebra;
using static SahFast.LinearAlgebra.Shapes;

namespace SahFast.Evaluation;

/// <summary>
/// Brute-force search, Euclidean and in double unless told otherwise: in float, ‖x‖² − 2q·x + ‖q‖² cancels far from the
/// origin, and misorders near neighbours.
/// </summary>
internal static class EuclideanSearch
{
    private const int MaxQueryGroup = 256;
    private const int MaxHeldDistances = 1 << 25;

    /// <summary>Each query's <paramref name="k"/> nearest rows, or all if there are fewer, ordered by distance and then by row.</summary>
    public static GroundTruth Truth(
        ReadOnlyMemory<float> items, ReadOnlyMemory<float> queries, int dimension, int k, Workspace workspace,
        Metric metric = Metric.Euclidean) =>
        new([.. Nearest<double>(items, queries, null, dimension, k, metric, workspace).Select(nearest => new QueryTruth(nearest, []))]);

    /// <summary>The same for queries that are rows of the collection, each left out of its own ranking.</summary>
    public static GroundTruth Truth<T>(
        ReadOnlyMemory<float> items, int[] queryItems, int dimension, int k, Workspace workspace, Metric metric = Metric.Euclidean)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        float[] queries = RowSelection.Gather(items.Span, dimension, queryItems);
        int[][] nearest = Nearest<T>(items, queries, queryItems, dimension, k, metric, workspace);
        return new GroundTruth([.. nearest.Zip(queryItems, (rows, own) => new QueryTruth(rows, [own]))]) { QueryItems = queryItems };
    }

    /// <summary>Scores the ranking by the uncompressed vectors, which is the ceiling for their codes.</summary>
    public static RetrievalScores Evaluate(
        ReadOnlyMemory<float> items, ReadOnlyMemory<float> queries, int dimension, GroundTruth truth, Measures measures,
        Workspace workspace, Metric metric = Metric.Euclidean)
    {
        const int Block = DistanceBlocks<double>.Items;
        int itemCount = items.Length / dimension, queryCount = queries.Length / dimension;
        int group = Math.Min(queryCount, Math.Clamp(MaxHeldDistances / Math.Max(itemCount, 1), 1, MaxQueryGroup));
        var board = new Scoreboard(truth, itemCount, measures, workspace.Workers.Count);
        var distances = new Matrix<double>(group, itemCount);
        var blocks = new DistanceBlocks<double>?[workspace.Workers.Count];
        for (int first = 0; first < queryCount; first += group)
        {
            Matrix<double> asked = Rows<double>(queries, first, Math.Min(group, queryCount - first), dimension);
            workspace.Workers.For(DivideUp(itemCount, Block), (block, worker) =>
            {
                int item = block * Block;
                (blocks[worker] ??= new DistanceBlocks<double>(items, dimension, metric, workspace.ForWorker(worker)))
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

    private static int[][] Nearest<T>(
        ReadOnlyMemory<float> items, ReadOnlyMemory<float> queries, int[]? skipped, int dimension, int k, Metric metric,
        Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int itemCount = items.Length / dimension;
        var nearest = new int[queries.Length / dimension][];
        int groups = Math.Min(nearest.Length, RoundUp(DivideUp(nearest.Length, MaxQueryGroup), workspace.Workers.Count));
        workspace.Workers.For(groups, (group, worker) =>
        {
            int first = (int)((long)nearest.Length * group / groups), end = (int)(nearest.Length * (group + 1L) / groups);
            Matrix<T> asked = Rows<T>(queries, first, end - first, dimension);
            Kept<T>[] kept = [.. Enumerable.Range(first, asked.Rows).Select(query => new Kept<T>(k, skipped?[query] ?? -1))];
            var blocks = new DistanceBlocks<T>(items, dimension, metric, workspace.ForWorker(worker));
            var distances = new Matrix<T>(asked.Rows, DistanceBlocks<T>.Items);
            for (int item = 0, count; item < itemCount; item += count)
            {
                count = Math.Min(distances.Columns, itemCount - item);
                blocks.Compute(asked, item, distances.Span.Slice(0, 0, asked.Rows, count));
                for (int row = 0; row < asked.Rows; row++)
                {
                    kept[row].Offer(distances.Row(row)[..count], item);
                }
            }

            Array.ConvertAll(kept, rows => rows.Drain()).CopyTo(nearest, first);
        });
        return nearest;
    }

    private static Matrix<T> Rows<T>(ReadOnlyMemory<float> values, int first, int count, int dimension)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var rows = new Matrix<T>(count, dimension);
        TensorPrimitives.ConvertTruncating<float, T>(values.Span.Slice(first * dimension, count * dimension), rows.Data);
        return rows;
    }

    /// <summary>The k nearest of the items offered, which must come in ascending order.</summary>
    private sealed class Kept<T>(int k, int skipped)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        // Negated keys keep the farthest, and of those the last, on top.
        private readonly PriorityQueue<int, (T Distance, int Item)> _heap = new();
        private T _bound = T.PositiveInfinity;

        [MethodImpl(Simd.Hot)]
        public void Offer(ReadOnlySpan<T> distances, int first)
        {
            int lanes = Vector<T>.Count;
            for (int start = 0; start < distances.Length; start += lanes)
            {
                if (start + lanes <= distances.Length && !Vector.LessThanAny(new Vector<T>(distances[start..]), new Vector<T>(_bound)))
                {
                    continue;
                }

                for (int at = start; at < Math.Min(distances.Length, start + lanes); at++)
                {
                    if (distances[at] < _bound && first + at != skipped)
                    {
                        Keep(first + at, distances[at]);
                    }
                }
            }
        }

        public int[] Drain()
        {
            var nearest = new int[_heap.Count];
            for (int rank = nearest.Length - 1; rank >= 0; rank--)
            {
                nearest[rank] = _heap.Dequeue();
            }

            return nearest;
        }

        private void Keep(int item, T distance)
        {
            if (_heap.Count < k)
            {
                _heap.Enqueue(item, (-distance, -item));
                return;
            }

            _heap.EnqueueDequeue(item, (-distance, -item));
            _bound = _heap.TryPeek(out _, out (T Distance, int) farthest) ? -farthest.Distance : _bound;
        }
    }
}
