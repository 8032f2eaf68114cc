using BenchmarkDotNet.Attributes;
using SahFast.Hashing;

namespace SahFast.Benchmarks.Hashing;

[BenchmarkCategory(MicrobenchmarkConfig.JitAndAot)]
public class EncodingBenchmarks
{
    private const int Dimension = 512;

    private readonly float[] _features = new SyntheticMaps(1, 1369, Dimension).Generate(0);
    private readonly byte[] _codes = new byte[1369 * HashingPeer.CodeLength / 8];
    private readonly HashEncoder _encoder =
        Trainer.Train(
            new SyntheticMaps(96, 1369, Dimension), new TrainingOptions { Bits = HashingPeer.CodeLength, Rounds = 1 }).CreateEncoder();

    [Benchmark]
    public void EncodeSetOf1369() => _encoder.EncodeSet(_features, _codes);

    [Benchmark]
    public void Encode1369Vectors() => _encoder.Encode(_features, _codes);
}
