using System.Drawing;
using BenchmarkDotNet.Attributes;
using SahFast.Cli.Commands;
using SahFast.Imaging;
using SahFast.Imaging.Decoding;

namespace SahFast.Benchmarks.Photos;

/// <summary>What comes before the network: a JPEG to its input size.</summary>
public class DecodingBenchmarks
{
    private static readonly Size Input = new(224, 224);

    private readonly string _path = Path.GetTempFileName();
    private RgbImage _picture = null!;

    [Params(400, 4000)]
    public int Width { get; set; }

    [GlobalSetup]
    public void Draw()
    {
        _picture = Scene.Draw(seed: 0).Resize(new Size(Width, Width * 3 / 4));
        File.WriteAllBytes(_path, PhotoEncoder.Jpeg(_picture, 90));
    }

    [GlobalCleanup]
    public void Delete() => File.Delete(_path);

    [Benchmark]
    public byte[] DecodeReduced() => PhotoDecoder.Decode(_path, _ => Input).Pixels;

    [Benchmark(Baseline = true)]
    public byte[] DecodeWholeThenResize() => PhotoDecoder.Decode(_path).Resize(Input).Pixels;

    [Benchmark]
    public byte[] Resize() => _picture.Resize(Input).Pixels;
}
