using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace SahFast.Imaging.Sift;

/// <summary>Separable Gaussian smoothing, cut off at three deviations, with the border repeated.</summary>
internal sealed class GaussianBlur
{
    private float[] _line = [];

    public void Apply(Plane source, float sigma, Plane destination)
    {
        int radius = (int)MathF.Ceiling(3 * sigma);
        Span<float> taps = stackalloc float[radius + 1];
        FillTaps(sigma, taps);
        Span<Offsets> across = stackalloc Offsets[taps.Length];
        Span<Offsets> down = stackalloc Offsets[taps.Length];
        for (int k = 0; k <= radius; k++)
        {
            across[k] = new Offsets(radius - k, radius + k);
        }

        // Both passes run row by row, so the half-blurred image never leaves the first-level cache.
        destination.Resize(source.Width, source.Height);
        Span<float> line = Buffers.Take(ref _line, source.Stride + (2 * radius));
        for (int y = 0; y < source.Height; y++)
        {
            for (int k = 0; k <= radius; k++)
            {
                down[k] = new Offsets(Math.Max(y - k, 0) * source.Stride, Math.Min(y + k, source.Height - 1) * source.Stride);
            }

            Convolve(source.Pixels, down, taps, line.Slice(radius, source.Stride));
            line[..radius].Fill(line[radius]);
            line.Slice(radius + source.Width, radius).Fill(line[radius + source.Width - 1]);
            Convolve(line, across, taps, destination.Row(y));
        }
    }

    // The centre tap is halved because Convolve adds every tap's two sides.
    private static void FillTaps(float sigma, Span<float> taps)
    {
        float sum = 0;
        for (int k = 0; k < taps.Length; k++)
        {
            taps[k] = k == 0 ? 0.5f : MathF.Exp(-k * k / (2 * sigma * sigma));
            sum += 2 * taps[k];
        }

        foreach (ref float tap in taps)
        {
            tap /= sum;
        }
    }

    private static void Convolve(ReadOnlySpan<float> source, ReadOnlySpan<Offsets> offsets, ReadOnlySpan<float> taps, Span<float> row)
    {
        for (int x = 0; x < row.Length; x += Plane.Block)
        {
            ref float origin = ref MemoryMarshal.GetReference(source[x..]);
            Vector256<float> sum0 = default, sum1 = default, sum2 = default, sum3 = default;
            for (int k = 0; k < taps.Length; k++)
            {
                var tap = Vector256.Create(taps[k]);
                ref float before = ref Unsafe.Add(ref origin, offsets[k].Before);
                ref float after = ref Unsafe.Add(ref origin, offsets[k].After);
                sum0 = Vector256.MultiplyAddEstimate(Lanes.At(ref before, 0) + Lanes.At(ref after, 0), tap, sum0);
                sum1 = Vector256.MultiplyAddEstimate(Lanes.At(ref before, 8) + Lanes.At(ref after, 8), tap, sum1);
                sum2 = Vector256.MultiplyAddEstimate(Lanes.At(ref before, 16) + Lanes.At(ref after, 16), tap, sum2);
                sum3 = Vector256.MultiplyAddEstimate(Lanes.At(ref before, 24) + Lanes.At(ref after, 24), tap, sum3);
            }

            Span<Vector256<float>> block = MemoryMarshal.Cast<float, Vector256<float>>(row.Slice(x, Plane.Block));
            (block[0], block[1], block[2], block[3]) = (sum0, sum1, sum2, sum3);
        }
    }

    private readonly record struct Offsets(int Before, int After);
}
