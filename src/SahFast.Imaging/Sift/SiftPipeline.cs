using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace SahFast.Imaging.Sift;

/// <summary>
/// Detects, shapes, orients and describes the regions of one picture at a time. Owns its scratch, so it serves one thread.
/// </summary>
internal sealed class SiftPipeline(SiftOptions options)
{
    // A blob that differs by c grey levels from its ground responds with c²/16.
    private const float StrongResponse = 100;
    private const float FaintResponse = 0.25f;

    // Dim or smooth pictures take fainter regions until they have this many descriptors.
    private const int WantedFeatures = 700;

    private const float InputBlur = 1;

    private readonly Plane _grey = new();
    private readonly ScaleSpace _space = new();
    private readonly HessianDetector _detector = new();
    private readonly AffineShape _shape = new();
    private readonly Orientations _orientations = new();
    private readonly SiftDescriptor _descriptor = new();
    private readonly List<Region> _regions = [];
    private readonly List<float> _descriptors = [];

    /// <summary>The last picture's regions, strongest first. Pixel centres have whole coordinates.</summary>
    public ReadOnlySpan<Region> Regions => CollectionsMarshal.AsSpan(_regions);

    /// <summary>A row for each of <see cref="Regions"/>.</summary>
    public ReadOnlySpan<float> Descriptors => CollectionsMarshal.AsSpan(_descriptors);

    public void Run(RgbImage image)
    {
        _regions.Clear();
        _descriptors.Clear();
        ToGrey(image, _grey);
        _space.Build(_grey, InputBlur);
        foreach (Keypoint keypoint in _detector.Detect(_space, FaintResponse))
        {
            if (_regions.Count == options.MaxFeatures || (keypoint.Strength < StrongResponse && _regions.Count >= WantedFeatures))
            {
                break;
            }

            var region = Region.Circle(keypoint.X, keypoint.Y, keypoint.Scale);
            if (_shape.TryAdapt(_space, ref region))
            {
                OrientAndDescribe(region);
            }
        }
    }

    /// <summary>The mean of red, green and blue.</summary>
    internal static void ToGrey(RgbImage image, Plane grey)
    {
        grey.Resize(image.Width, image.Height);
        for (int y = 0; y < image.Height; y++)
        {
            // The pixels pass through the row itself, whose padding rounds them up to whole vectors.
            image.Packed.Slice(y * image.Width, image.Width).CopyTo(MemoryMarshal.Cast<float, uint>(grey.Row(y)));
            foreach (ref Vector256<float> block in MemoryMarshal.Cast<float, Vector256<float>>(grey.Row(y)))
            {
                Vector256<int> pixels = block.AsInt32(), channel = Vector256.Create(0xFF);
                block = Vector256.ConvertToSingle((pixels & channel) + ((pixels >> 8) & channel) + ((pixels >> 16) & channel)) * (1f / 3);
            }
        }
    }

    private void OrientAndDescribe(in Region region)
    {
        if (options.Upright)
        {
            Describe(region.Upright());
            return;
        }

        Span<float> angles = stackalloc float[Orientations.MaxCount];
        foreach (float angle in angles[.._orientations.Find(_space, region, angles)])
        {
            Describe(region.Rotated(angle));
        }
    }

    private void Describe(in Region region)
    {
        Span<float> descriptor = stackalloc float[SiftDescriptor.Dimension];
        if (_regions.Count < options.MaxFeatures && _descriptor.TryDescribe(_space, region, descriptor))
        {
            _regions.Add(region);
            _descriptors.AddRange(descriptor);
        }
    }
}
