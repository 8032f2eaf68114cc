using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;

namespace SahFast.LinearAlgebra;

/// <summary>
/// Training vectors, one a row, seen as Scale·(x − Mean). The caller's memory is neither copied nor changed:
/// rows are centred a block at a time, as they are used.
/// </summary>
internal sealed class Samples
{
    private const int StripeRows = 2048;
    private const int BlockRows = 96;
    private const int PrefetchBytes = 2048;
    private readonly ReadOnlyMemory<float> _values;
    private readonly bool _asGiven;

    private Samples(ReadOnlyMemory<float> values, float[] mean, float scale)
    {
        (_values, Mean, Scale) = (values, mean, scale);
        Count = values.Length / mean.Length;
        _asGiven = scale == 1 && !mean.AsSpan().ContainsAnyExcept(0f);
    }

    public int Count { get; }

    public int Dimension => Mean.Length;

    public float[] Mean { get; }

    public float Scale { get; }

    /// <summary>Rows that need no centring or scaling.</summary>
    public static Samples AsGiven(Matrix<float> rows) => new(rows.Data, new float[rows.Columns], 1);

    /// <summary>
    /// Centres, and scales to a root-mean-square row length of <paramref name="rmsNorm"/> if given. Refuses NaN and infinity.
    /// </summary>
    public static Samples Center(ReadOnlyMemory<float> values, int dimension, double? rmsNorm, Workers workers)
    {
        int count = values.Length / dimension;
        var total = new double[dimension + 1];
        var partials = new Matrix<double>(workers.Slots(), dimension + 1);
        workers.Reduce(
            (count + StripeRows - 1) / StripeRows,
            (stripe, _, slot) =>
            {
                int first = stripe * StripeRows;
                ReadOnlySpan<float> rows = values.Span.Slice(first * dimension, Math.Min(StripeRows, count - first) * dimension);
                Span<double> partial = partials.Row(slot);
                partial[^1] = SumDeviations(rows, values.Span[..dimension], partial[..^1]);
                if (!double.IsFinite(partial[^1]))
                {
                    Finite.Require(rows, dimension, first);
                    throw new InvalidDataException("the values are too large: their differences overflow float32");
                }
            },
            slot => TensorPrimitives.Add(total, partials.Row(slot), total));

        double[] shift = Dense.Scaled(1.0 / count, total.AsSpan(..^1));
        double variance = (total[^1] / count) - TensorPrimitives.SumOfSquares<double>(shift);
        float scale = (float)(rmsNorm / Math.Sqrt(variance) ?? 1);
        float[] mean = Dense.Combine(1, values.Span[..dimension].ToArray().ToDouble(), 1, shift).ToSingle();
        return new Samples(values, mean, float.IsNormal(scale) ? scale : 1);
    }

    public ReadOnlySpan<float> Raw(int first, int count) => _values.Span.Slice(first * Dimension, count * Dimension);

    public ReadOnlySpan2D<float> Centered(int first, int count, ref float[] buffer)
    {
        if (_asGiven)
        {
            return Raw(first, count).AsMatrix(count, Dimension);
        }

        CopyCentered(first, Buffers.Take(ref buffer, count * Dimension));
        return buffer.AsSpan().AsMatrix(count, Dimension);
    }

    /// <summary>Fills <paramref name="destination"/> with centred rows from <paramref name="first"/> on.</summary>
    [MethodImpl(Simd.Hot)]
    public void CopyCentered(int first, Span<float> destination)
    {
        ReadOnlySpan<float> rows = Raw(first, destination.Length / Dimension);
        ReadOnlySpan<float> mean = Mean;
        int width = Vector<float>.Count;
        for (int start = 0; start < rows.Length; start += mean.Length)
        {
            ReadOnlySpan<float> row = rows.Slice(start, mean.Length);
            Span<float> centered = destination.Slice(start, mean.Length);
            int at = 0;
            for (; at + width <= mean.Length; at += width)
            {
                Simd.PrefetchAhead(in row[at], PrefetchBytes);
                ((Vector.LoadUnsafe(in row[at]) - Vector.LoadUnsafe(in mean[at])) * Scale).StoreUnsafe(ref centered[at]);
            }

            for (; at < mean.Length; at++)
            {
                centered[at] = (row[at] - mean[at]) * Scale;
            }
        }
    }

    /// <summary>A copy of the chosen rows, centred.</summary>
    public Matrix<float> Gather(int[] chosen, Workers workers)
    {
        var rows = Matrix<float>.Uninitialized(chosen.Length, Dimension);
        workers.For(Shapes.DivideUp(rows.Rows, BlockRows), (block, _) =>
        {
            int first = block * BlockRows;
            CopyCentered(chosen, first, rows.Data.AsSpan(first * Dimension, Math.Min(BlockRows, rows.Rows - first) * Dimension));
        });
        return rows;
    }

    /// <summary>The centred rows, or the chosen ones, in the coordinates of <paramref name="axes"/>.</summary>
    public Matrix<float> Project(Matrix<float> axes, Workers workers, int[]? chosen = null)
    {
        var map = new AffineMap(axes, new float[axes.Rows]);
        var projected = Matrix<float>.Uninitialized(chosen?.Length ?? Count, axes.Rows);
        var blocks = new float[]?[workers.Count];
        workers.For(Shapes.DivideUp(projected.Rows, BlockRows), (block, worker) =>
        {
            int first = block * BlockRows;
            Span<float> centered = (blocks[worker] ??= new float[BlockRows * Dimension])
                .AsSpan(0, Math.Min(BlockRows, projected.Rows - first) * Dimension);
            CopyCentered(chosen, first, centered);
            map.Apply(centered, projected.Data.AsSpan(first * axes.Rows));
        });
        return projected;
    }

    private void CopyCentered(int[]? chosen, int first, Span<float> destination)
    {
        for (int at = 0; at < destination.Length / Dimension; at++)
        {
            CopyCentered(chosen?[first + at] ?? (first + at), destination.Slice(at * Dimension, Dimension));
        }
    }

    /// <summary>
    /// Sums the rows less <paramref name="origin"/>, and returns their squares. A row as origin keeps a large offset from cancelling the
    /// variance.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static double SumDeviations(ReadOnlySpan<float> rows, ReadOnlySpan<float> origin, Span<double> sums)
    {
        sums.Clear();
        Vector<double> lowSquares = default, highSquares = default;
        double squares = 0;
        for (int start = 0; start < rows.Length; start += origin.Length)
        {
            ReadOnlySpan<float> row = rows.Slice(start, origin.Length);
            int at = 0;
            for (; at + Vector<float>.Count <= row.Length; at += Vector<float>.Count)
            {
                Simd.PrefetchAhead(in row[at], PrefetchBytes);
                Vector<float> deviations = Vector.LoadUnsafe(in row[at]) - Vector.LoadUnsafe(in origin[at]);
                Vector<double> low = Vector.WidenLower(deviations), high = Vector.WidenUpper(deviations);
                (Vector.LoadUnsafe(ref sums[at]) + low).StoreUnsafe(ref sums[at]);
                (Vector.LoadUnsafe(ref sums[at + Vector<double>.Count]) + high).StoreUnsafe(ref sums[at + Vector<double>.Count]);
                lowSquares += low * low;
                highSquares += high * high;
            }

            for (; at < row.Length; at++)
            {
                double deviation = row[at] - origin[at];
                sums[at] += deviation;
                squares += deviation * deviation;
            }
        }

        return squares + Vector.Sum(lowSquares + highSquares);
    }
}
