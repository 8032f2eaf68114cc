using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace SahFast.Imaging.Sift;

/// <summary>Finds blobs and saddles: the extrema over position and scale of σ⁴(Lxx Lyy − Lxy²).</summary>
internal sealed class HessianDetector
{
    // Responses need a pixel's neighbours, and extrema the neighbours' responses.
    private const int Border = 2;

    private readonly List<Keypoint> _found = [];
    private Plane _below = new(), _middle = new(), _above = new();

    /// <summary>The keypoints whose response exceeds <paramref name="threshold"/> in magnitude, strongest first.</summary>
    public ReadOnlySpan<Keypoint> Detect(ScaleSpace space, float threshold)
    {
        _found.Clear();
        for (int octave = 0; octave < space.Octaves; octave++)
        {
            for (int level = 0; level < ScaleSpace.Levels; level++)
            {
                (_below, _middle, _above) = (_middle, _above, _below);
                Respond(space[octave, level], ScaleSpace.Sigma(level), _above);
                if (level >= 2)
                {
                    FindExtrema(octave, level - 1, threshold);
                }
            }
        }

        Span<Keypoint> found = CollectionsMarshal.AsSpan(_found);
        found.Sort();
        return found;
    }

    /// <summary>The response at every pixel but the outermost.</summary>
    internal static void Respond(Plane image, float sigma, Plane response)
    {
        response.Resize(image.Width, image.Height);
        float normaliser = sigma * sigma * sigma * sigma;
        int stride = image.Stride;
        ReadOnlySpan<float> pixels = image.Pixels;
        Span<float> responses = response.Pixels;

        // The rows run on as one line. Its last block steps back so that no load passes the end.
        int last = pixels.Length - stride - 1 - Lanes.Count;
        for (int next = stride + 1; next < last + Lanes.Count; next += Lanes.Count)
        {
            int i = Math.Min(next, last);
            ref float p = ref MemoryMarshal.GetReference(pixels[i..]);
            Vector256<float> twice = Lanes.At(ref p, 0) * 2;
            Vector256<float> xx = Lanes.At(ref p, -1) + Lanes.At(ref p, 1) - twice;
            Vector256<float> yy = Lanes.At(ref p, -stride) + Lanes.At(ref p, stride) - twice;
            Vector256<float> xy = (Lanes.At(ref p, stride + 1) - Lanes.At(ref p, stride - 1)
                + (Lanes.At(ref p, -stride - 1) - Lanes.At(ref p, 1 - stride))) * 0.25f;
            (((xx * yy) - (xy * xy)) * normaliser).CopyTo(responses[i..]);
        }
    }

    private void FindExtrema(int octave, int level, float threshold)
    {
        int stride = _middle.Stride, end = _middle.Width - Border;
        for (int y = Border; y < _middle.Height - Border; y++)
        {
            ref float below = ref _below.Row(y)[0], middle = ref _middle.Row(y)[0], above = ref _above.Row(y)[0];
            for (int x = Border; x < end; x += Lanes.Count)
            {
                // Flipping the sign of a negative centre and of its neighbours turns minima into maxima.
                Vector256<float> centre = Lanes.At(ref middle, x), size = Vector256.Abs(centre), sign = centre ^ size;
                uint lanes = Peaks(size, Vector256.MaxNative(Highest(ref middle, x, stride, sign), Vector256.Create(threshold)));
                if (lanes != 0)
                {
                    lanes &= Peaks(size, Vector256.MaxNative(Highest(ref below, x, stride, sign), Highest(ref above, x, stride, sign)));
                }

                for (; lanes != 0 && x + BitOperations.TrailingZeroCount(lanes) < end; lanes &= lanes - 1)
                {
                    Keep(x + BitOperations.TrailingZeroCount(lanes), y, octave, level);
                }
            }
        }
    }

    private void Keep(int x, int y, int octave, int level)
    {
        int i = (y * _middle.Stride) + x;
        var peak = new Peak(_below.Pixels, _middle.Pixels, _above.Pixels, i, _middle.Stride);
        if (peak.IsDistinct)
        {
            Vector3 offset = peak.Offset();
            int pixel = 1 << octave;
            float scale = ScaleSpace.Sigma(level + offset.Z);
            _found.Add(new Keypoint((x + offset.X) * pixel, (y + offset.Y) * pixel, scale * pixel, MathF.Abs(_middle.Pixels[i])));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Peaks(Vector256<float> size, Vector256<float> rival) =>
        Vector256.GreaterThanOrEqual(size, rival).ExtractMostSignificantBits();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Highest(ref float row, int x, int stride, Vector256<float> sign) => Vector256.MaxNative(
        Vector256.MaxNative(Highest(ref row, x - stride, sign), Highest(ref row, x, sign)), Highest(ref row, x + stride, sign));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Highest(ref float row, nint x, Vector256<float> sign) => Vector256.MaxNative(
        Vector256.MaxNative(Lanes.At(ref row, x - 1) ^ sign, Lanes.At(ref row, x) ^ sign), Lanes.At(ref row, x + 1) ^ sign);
}
