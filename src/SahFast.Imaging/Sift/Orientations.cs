using System.Numerics.Tensors;

namespace SahFast.Imaging.Sift;

/// <summary>A region's dominant gradient directions: the peaks of a smoothed histogram.</summary>
internal sealed class Orientations
{
    public const int MaxCount = 2;

    private const int Bins = 36;
    private const float RivalShare = 0.8f;

    private readonly Patch _patch = new(side: 19, extent: 7.2f, window: 3, blur: 0.6f);

    /// <summary>Writes the angles in the region's frame, in radians and strongest first, and returns how many there are.</summary>
    public int Find(ScaleSpace space, in Region region, Span<float> angles)
    {
        _patch.Sample(space, region);
        _patch.ToPolar();
        Span<float> histogram = stackalloc float[Bins];
        Vote(histogram);

        Span<float> peaks = stackalloc float[Bins];
        for (int bin = 0; bin < Bins; bin++)
        {
            peaks[bin] = histogram[bin] > Before(histogram, bin) && histogram[bin] >= After(histogram, bin) ? histogram[bin] : 0;
        }

        float least = RivalShare * TensorPrimitives.Max<float>(peaks);
        int count = 0;
        for (int bin; count < MaxCount && peaks[bin = TensorPrimitives.IndexOfMax<float>(peaks)] > least; peaks[bin] = 0)
        {
            (float before, float after) = (Before(histogram, bin), After(histogram, bin));
            float offset = (after - before) / (2 * (histogram[bin] - before + (histogram[bin] - after)));
            angles[count++] = (bin + offset) * (MathF.Tau / Bins);
        }

        return count;
    }

    private static float Before(ReadOnlySpan<float> histogram, int bin) => histogram[bin == 0 ? Bins - 1 : bin - 1];

    private static float After(ReadOnlySpan<float> histogram, int bin) => histogram[bin == Bins - 1 ? 0 : bin + 1];

    private void Vote(Span<float> histogram)
    {
        // Votes fall in the first turn, spilling a little into the second.
        Span<float> votes = stackalloc float[2 * Bins];
        ReadOnlySpan<float> magnitudes = _patch.Magnitudes, turns = _patch.Turns;
        for (int i = 0; i < magnitudes.Length; i++)
        {
            float position = turns[i] * Bins;
            int bin = float.ConvertToIntegerNative<int>(position);
            float upper = (position - bin) * magnitudes[i];
            votes[bin] += magnitudes[i] - upper;
            votes[bin + 1] += upper;
        }

        TensorPrimitives.Add(votes[..Bins], votes[Bins..], votes[..Bins]);
        votes[..Bins].CopyTo(votes[Bins..]);

        // Close to a Gaussian with a deviation of two bins, centred on the fifth tap.
        ReadOnlySpan<float> taps = [0.14f, 0.32f, 0.61f, 0.88f, 1, 0.88f, 0.61f, 0.32f, 0.14f];
        for (int k = 0; k < taps.Length; k++)
        {
            TensorPrimitives.MultiplyAdd(votes.Slice((k + Bins - (taps.Length / 2)) % Bins, Bins), taps[k], histogram, histogram);
        }
    }
}
