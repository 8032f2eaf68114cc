using BenchmarkDotNet.Attributes;
using SahFast.Hashing;

namespace SahFast.Workloads;

public class TrainingBenchmarks
{
    private const int Dimension = 256;

    private readonly float[] _vectors = new SyntheticMaps(1, 8000, Dimension).Generate(0);

    [Benchmark]
    public HashModel RbaOn8000() => Trainer.Train(_vectors, Dimension, new TrainingOptions { Bits = 32 });
}
