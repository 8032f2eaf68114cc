using BenchmarkDotNet.Attributes;
using SahFast.Hashing;

namespace SahFast.Workloads;

public class EncodingBenchmarks
{
    private const int Dimension = 512;
    private const int Bits = 64;

    private readonly float[] _features = new SyntheticMaps(1, 1369, Dimension).Generate(0);
    private readonly byte[] _codes = new byte[1369 * Bits / 8];
    private readonly HashEncoder _encoder =
        Trainer.Train(new SyntheticMaps(96, 1369, Dimension), new TrainingOptions { Bits = Bits, Rounds = 1 }).CreateEncoder();

    [Benchmark]
    public void EncodeSetOf1369() => _encoder.EncodeSet(_features, _codes);

    [Benchmark]
    public void Encode1369Vectors() => _encoder.Encode(_features, _codes);
}
