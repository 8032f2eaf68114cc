using System.Numerics.Tensors;
using CommunityToolkit.HighPerformance;
using SahFast.LinearAlgebra;

namespace SahFast.Evaluation;

/// <summary>One thread's distances from a group of queries to a block of items, as one product in double.</summary>
internal sealed class DistanceBlocks(ReadOnlyMemory<float> items, int dimension, Metric metric, Workspace workspace)
{
    public const int Items = 512;

    private readonly double[] _itemSquares = new double[Items];
    private double[] _converted = [];

    /// <summary>
    /// Writes ‖x‖² − 2q·x, which leaves out the query's own square, for the items from <paramref name="first"/> on. Under the dot
    /// product it is −2q·x, and under cosine that over ‖x‖.
    /// </summary>
    public void Compute(ReadOnlySpan2D<double> queries, int first, Span2D<double> distances)
    {
        int count = distances.Width;
        ReadOnlySpan2D<double> block = Convert(items.Span.Slice(first * dimension, count * dimension)).AsMatrix(count, dimension);
        for (int item = 0; item < count; item++)
        {
            _itemSquares[item] = TensorPrimitives.SumOfSquares(block.GetRowSpan(item));
        }

        Span<double> squares = _itemSquares.AsSpan(0, count);
        for (int query = 0; metric == Metric.Euclidean && query < queries.Height; query++)
        {
            squares.CopyTo(distances.GetRowSpan(query));
        }

        double beta = metric == Metric.Euclidean ? 1 : 0;
        Gemm.Multiply<double>(-2, queries, Op.None, block, Op.Transpose, beta, distances, workspace);
        if (metric == Metric.Cosine)
        {
            TensorPrimitives.Sqrt<double>(squares, squares);
            for (int query = 0; query < queries.Height; query++)
            {
                TensorPrimitives.Divide<double>(distances.GetRowSpan(query), squares, distances.GetRowSpan(query));
            }
        }
    }

    private ReadOnlySpan<double> Convert(ReadOnlySpan<float> values)
    {
        Span<double> converted = Buffers.Take(ref _converted, values.Length);
        TensorPrimitives.ConvertTruncating(values, converted);
        return converted;
    }
}
