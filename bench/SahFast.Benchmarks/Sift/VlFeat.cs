using System.Numerics;
using System.Runtime.InteropServices;
using SahFast.Imaging;
using SahFast.Imaging.Sift;

namespace SahFast.Benchmarks.Sift;

/// <summary>Calls bench/peers/vlfeat_sift.c.</summary>
internal sealed partial class VlFeat
{
    private const int Capacity = 50_000;

    private readonly float[] _places = new float[2 * Capacity];
    private readonly float[] _descriptors = new float[Capacity * SiftDescriptor.Dimension];

    /// <summary>Takes a grey photo, whose channels are all alike.</summary>
    public ViewFeatures Extract(RgbImage photo)
    {
        float[] grey = new float[photo.Width * photo.Height];
        for (int i = 0; i < grey.Length; i++)
        {
            grey[i] = photo.Pixels[i * RgbImage.PixelBytes] / 255f;
        }

        int count = Extract(grey, photo.Width, photo.Height, _places, _descriptors, Capacity);
        BenchmarkException.ThrowUnless(count <= Capacity, $"VLFeat found {count} features, and there is room for {Capacity}.");
        return new ViewFeatures(
            [.. MemoryMarshal.Cast<float, Vector2>(_places.AsSpan(0, 2 * count))], _descriptors[..(count * SiftDescriptor.Dimension)]);
    }

    [LibraryImport("vlfeat_sift", EntryPoint = "vlfeat_extract")]
    private static partial int Extract(
        ReadOnlySpan<float> grey, int width, int height, Span<float> places, Span<float> descriptors, int capacity);
}
