using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using CommunityToolkit.HighPerformance;
using SahFast.LinearAlgebra;

namespace SahFast.Evaluation;

/// <summary>One thread's squared Euclidean distances from a group of queries to a block of items, as one product in T.</summary>
internal sealed class DistanceBlocks<T>(ReadOnlyMemory<float> items, int dimension, Workspace workspace)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public const int Items = 512;

    private readonly T[] _itemSquares = new T[Items];
    private T[] _converted = [];

    /// <summary>Writes ‖x‖² − 2q·x, which leaves out the query's own square, for the items from <paramref name="first"/> on.</summary>
    public void Compute(ReadOnlySpan2D<T> queries, int first, Span2D<T> distances)
    {
        int count = distances.Width;
        ReadOnlySpan2D<T> block = Convert(items.Span.Slice(first * dimension, count * dimension)).AsMatrix(count, dimension);
        for (int item = 0; item < count; item++)
        {
            _itemSquares[item] = TensorPrimitives.SumOfSquares(block.GetRowSpan(item));
        }

        for (int query = 0; query < queries.Height; query++)
        {
            _itemSquares.AsSpan(0, count).CopyTo(distances.GetRowSpan(query));
        }

        Gemm.Multiply(-(T.One + T.One), queries, Op.None, block, Op.Transpose, T.One, distances, workspace);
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
