using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using CommunityToolkit.HighPerformance;
using SahFast.LinearAlgebra;

namespace SahFast.Evaluation;

/// <summary>One thread's distances from a group of queries to a block of items, as one product in T.</summary>
internal sealed class DistanceBlocks<T>(ReadOnlyMemory<float> items, int dimension, Metric metric, Workspace workspace)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public const int Items = 512;

    private readonly T[] _itemSquares = new T[Items];
    private T[] _converted = [];

    /// <summary>
    /// Writes ‖x‖² − 2q·x, which leaves out the query's own square, for the items from <paramref name="first"/> on. Under the dot
    /// product it is −2q·x, and under cosine that over ‖x‖.
    /// </summary>
    public void Compute(ReadOnlySpan2D<T> queries, int first, Span2D<T> distances)
    {
        int count = distances.Width;
        ReadOnlySpan2D<T> block = Convert(items.Span.Slice(first * dimension, count * dimension)).AsMatrix(count, dimension);
        for (int item = 0; item < count; item++)
        {
            _itemSquares[item] = TensorPrimitives.SumOfSquares(block.GetRowSpan(item));
        }

        Span<T> squares = _itemSquares.AsSpan(0, count);
        for (int query = 0; metric == Metric.Euclidean && query < queries.Height; query++)
        {
            squares.CopyTo(distances.GetRowSpan(query));
        }

        T beta = metric == Metric.Euclidean ? T.One : T.Zero;
        Gemm.Multiply(-(T.One + T.One), queries, Op.None, block, Op.Transpose, beta, distances, workspace);
        if (metric == Metric.Cosine)
        {
            TensorPrimitives.Sqrt<T>(squares, squares);
            for (int query = 0; query < queries.Height; query++)
            {
                TensorPrimitives.Divide<T>(distances.GetRowSpan(query), squares, distances.GetRowSpan(query));
            }
        }
    }

    private ReadOnlySpan<T> Convert(ReadOnlySpan<float> values)
    {
        if (typeof(T) == typeof(float))
        {
            return MemoryMarshal.Cast<float, T>(values);
        }

        Span<T> converted = Buffers.Take(ref _converted, values.Length);
        TensorPrimitives.ConvertTruncating(values, converted);
        return converted;
    }
}
