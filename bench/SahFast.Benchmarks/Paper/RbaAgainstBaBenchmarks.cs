using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using SahFast.Hashing;
using SahFast.Hashing.Baselines.Ba;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;

namespace SahFast.Benchmarks.Paper;

/// <summary>
/// Whole training, and the first encoder step and code step from ITQ's codes, on one thread. An encoder step includes the
/// factorisation that it needs, and RBA's includes its decoder.
/// </summary>
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory, BenchmarkLogicalGroupRule.ByParams)]
[CategoriesColumn]
[WarmupCount(1)]
[IterationCount(3)]
[InvocationCount(1, 1)]
public class RbaAgainstBaBenchmarks
{
    internal const int Images = 5000;
    internal const int Side = 14;

    private readonly Matrix<float> _images = Halve(IdxSpeedPart.Images(DataSets.FashionMnist("t10k"), Images));
    private TrainingRun _run = null!;
    private Samples _samples = null!;
    private Matrix<double> _scatter = null!;
    private LinearHasher _itq = null!;
    private RbaSettings _settings = null!;
    private Rba _rba = null!;
    private Matrix<float> _unitRange = null!;
    private Matrix<float> _codes = null!;
    private Matrix<float> _decoder = null!;

    [Params(8, 16, 24, 32, 64)]
    public int Bits { get; set; }

    [GlobalSetup]
    public void Prepare()
    {
        _run = new TrainingRun(new TrainingOptions { Bits = Bits }, new Workspace(1));
        _samples = _run.Center(_images.Data, _images.Columns);
        _scatter = _samples.Scatter(_run.Workspace);
        _itq = Itq.Start(_samples, _scatter, _run);
        _settings = RbaSettings.For(HashMethod.Rba, _samples, _scatter, _run.Options);
        _unitRange = new UnitRange(_samples).Rows;
        _codes = BinaryAutoencoder.ItqCodes(_samples, _run);
        _decoder = BinaryAutoencoder.FitDecoder(_unitRange, _codes, _run.Workspace);
    }

    [IterationSetup(Target = nameof(RbaCodeStep))]
    public void RestartRba() => RbaEncoderStep();

    [Benchmark(Baseline = true)]
    [BenchmarkCategory("Training")]
    public HashModel RbaTraining() => Trainer.Train(_images.Data, _images.Columns, _run.Options with { Method = HashMethod.Rba });

    [Benchmark]
    [BenchmarkCategory("Training")]
    public HashModel BaTraining() => Trainer.Train(_images.Data, _images.Columns, _run.Options with { Method = HashMethod.Ba });

    [Benchmark(Baseline = true)]
    [BenchmarkCategory("Encoder step")]
    public double RbaEncoderStep() => (_rba = new Rba(_samples, _scatter, _itq, _settings, _run)).UpdateWeights();

    [Benchmark]
    [BenchmarkCategory("Encoder step")]
    public void BaEncoderStep() => new LinearSvms(_unitRange, Bits, _run.Workspace).Fit(_codes);

    [Benchmark(Baseline = true)]
    [BenchmarkCategory("Code step")]
    public void RbaCodeStep() => _rba.UpdateCodes();

    [Benchmark]
    [BenchmarkCategory("Code step")]
    public object BaCodeStep() => new ZStep(_unitRange, _run.Workspace).Solve(_decoder, _codes, BinaryAutoencoder.FirstMu);

    private static Matrix<float> Halve(Matrix<float> images)
    {
        var halved = new Matrix<float>(images.Rows, Side * Side);
        for (int at = 0; at < images.Data.Length; at++)
        {
            int pixel = at % images.Columns;
            halved[at / images.Columns, (pixel / (4 * Side) * Side) + (pixel % (2 * Side) / 2)] += images.Data[at];
        }

        return halved;
    }
}
