using BenchmarkDotNet.Attributes;
using SahFast.Imaging;
using SahFast.Imaging.Sift;

namespace SahFast.Benchmarks.Sift;

/// <summary>The extractor's stages, on noise enlarged to 800×600 so that it has blobs.</summary>
public class SiftBenchmarks
{
    private readonly RgbImage _picture;
    private readonly Plane _grey = new();
    private readonly ScaleSpace _space = new();
    private readonly HessianDetector _detector = new();
    private readonly SiftPipeline _pipeline = new(new SiftOptions { MaxFeatures = 1000 });

    public SiftBenchmarks()
    {
        var noise = new RgbImage(80, 60);
        var random = new Random(1);
        foreach (ref uint pixel in noise.Packed)
        {
            pixel = 0xFF000000 | (uint)random.Next();
        }

        _picture = noise.Resize(noise.Size * 10);
        SiftPipeline.ToGrey(_picture, _grey);
        Pyramid();
    }

    [Benchmark]
    public void Pyramid() => _space.Build(_grey, 1);

    [Benchmark]
    public int Keypoints() => _detector.Detect(_space, 1).Length;

    [Benchmark]
    public void ThousandDescriptorsFromPixels() => _pipeline.Run(_picture);
}
