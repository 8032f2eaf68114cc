using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace SahFast.Imaging.Sift;

/// <summary>Lowe's descriptor: 4 rows × 4 columns × 8 directions of gradient, as whole numbers from 0 to 255.</summary>
internal sealed class SiftDescriptor
{
    public const int Dimension = Cells * Cells * Lanes.Count;

    /// <summary>Half the side of the described square, in units of the region's scale.</summary>
    public const float Extent = 7.5f;

    private const int Cells = 4;
    private const int SamplesPerCell = 6;
    private const float Clip = 0.2f;

    // The cells' centres cut a side into five spans, and a sample is shared between the centres at its span's ends.
    private const int Spans = Cells + 1;

    private readonly Patch _patch = new(side: (Spans * SamplesPerCell) + 1, Extent, window: 5, blur: 0.5f);

    /// <summary>False where the region has no gradient to describe.</summary>
    public bool TryDescribe(ScaleSpace space, in Region region, Span<float> descriptor)
    {
        _patch.Sample(space, region);
        return TryDescribe(_patch, descriptor);
    }

    internal static bool TryDescribe(Patch patch, Span<float> descriptor)
    {
        patch.ToPolar();
        descriptor.Clear();
        Span<Vector256<float>> cells = MemoryMarshal.Cast<float, Vector256<float>>(descriptor);
        Span<Vector256<float>> columns = stackalloc Vector256<float>[Spans + 1];
        for (int y = 1; y < patch.Side - 1; y++)
        {
            SumRow(patch.Magnitudes.Slice(y * patch.Side, patch.Side), patch.Turns.Slice(y * patch.Side, patch.Side), columns);
            (int span, int step) = Math.DivRem(y, SamplesPerCell);
            float share = step * (1f / SamplesPerCell);
            AddRow(columns, 1 - share, span - 1, cells);
            AddRow(columns, share, span, cells);
        }

        return TryNormalise(descriptor);
    }

    // One vector is a cell's eight directions, so votes need no scattering. Columns 1 to 4 are the cells.
    private static void SumRow(ReadOnlySpan<float> magnitudes, ReadOnlySpan<float> turns, Span<Vector256<float>> columns)
    {
        Vector256<float> carried = default;
        for (int span = 0; span < Spans; span++)
        {
            ReadOnlySpan<float> m = magnitudes.Slice(span * SamplesPerCell, SamplesPerCell);
            ReadOnlySpan<float> t = turns.Slice(span * SamplesPerCell, SamplesPerCell);

            // Summing the running sums from the right weighs each sample by its distance from the left centre.
            Vector256<float> sum = default, weighted = default;
            for (int step = SamplesPerCell - 1; step >= 0; step--)
            {
                weighted += sum;
                sum = Vector256.MultiplyAddEstimate(Shares(t[step]), Vector256.Create(m[step]), sum);
            }

            Vector256<float> right = weighted * (1f / SamplesPerCell);
            columns[span] = carried + sum - right;
            carried = right;
        }
    }

    // 1 less the distance round the circle to each direction, where that is positive.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Shares(float turns)
    {
        var apart = Vector256.Abs(
            Vector256.MultiplyAddEstimate(Vector256.Create(turns), Vector256.Create(-8f), Vector256<float>.Indices));
        return Vector256.MaxNative(Vector256.Abs(apart - Vector256.Create(4f)) - Vector256.Create(3f), Vector256<float>.Zero);
    }

    private static void AddRow(ReadOnlySpan<Vector256<float>> columns, float share, int row, Span<Vector256<float>> cells)
    {
        for (int column = 0; row is >= 0 and < Cells && column < Cells; column++)
        {
            cells[(row * Cells) + column] += columns[column + 1] * share;
        }
    }

    private static bool TryNormalise(Span<float> descriptor)
    {
        float norm = TensorPrimitives.Norm<float>(descriptor);
        if (!(norm > 0))
        {
            return false;
        }

        TensorPrimitives.Clamp(descriptor, 0, Clip * norm, descriptor);
        TensorPrimitives.Multiply(descriptor, 512 / TensorPrimitives.Norm<float>(descriptor), descriptor);
        TensorPrimitives.Floor<float>(descriptor, descriptor);
        TensorPrimitives.Min(descriptor, byte.MaxValue, descriptor);
        return true;
    }
}
