using SahFast.Bits;
using SahFast.Hashing;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;
using SahFast.Reference;
using static SahFast.Reference.NaiveAlgebra;

namespace SahFast.Tests.Hashing;

[Trait(Category.Name, Category.Kernel)]
public class StepTests
{
    [Property]
    public void AffineMap_MatchesTheReferenceAndIgnoresTheBatch(int seed, byte rows, byte inputs, byte outputs)
    {
        var random = new SeededRandom(seed);
        Matrix<float> x = Synthetic.Gaussian(1 + (rows % 20), 1 + inputs, random);
        Matrix<float> w = Synthetic.Gaussian(1 + outputs, x.Columns, random);
        float[] c = Synthetic.Gaussian(1, w.Rows, random).Data;
        var map = new AffineMap(w, c);
        var (together, alone) = (new Matrix<float>(x.Rows, w.Rows), new Matrix<float>(x.Rows, w.Rows));
        map.Apply(x.Data, together.Data);
        for (int row = 0; row < x.Rows; row++)
        {
            map.Apply(x.Row(row), alone.Row(row));
        }

        Synthetic.AssertClose(NaivePaper.Affine(w.Wide(), x.Data.Columns(x.Columns), c.Column()), together.Data.Columns(w.Rows), 1e-5);
        Assert.Equal(together.Data, alone.Data);
    }

    [Property]
    public void SignBits_PackAsNumPyDoes(int seed, byte length)
    {
        var random = new SeededRandom(seed);
        float[] values = [.. Enumerable.Range(0, length + 1).Select(_ => new[] { -1f, -0f, 0f, 2f }[random.Next(4)])];
        byte[] code = [.. Enumerable.Repeat((byte)0xFF, (values.Length + 7) / 8)];
        SignBits.ToCode(values, code);
        Assert.Equal(values.Chunk(8).Select(eight => (byte)eight.Select((value, bit) => value == -1 ? 0 : 128 >> bit).Sum()), code);
    }

    [Property(MaxTest = 20)]
    public void Samples_GiveTheScatterAboutTheMean(int seed, byte columns, bool twoThreads)
    {
        var random = new SeededRandom(seed);
        Matrix<float> x = Synthetic.Vectors(2 + random.Next(4500), 1 + (columns % 20), random);
        var workspace = new Workspace(twoThreads ? 2 : 1);
        var samples = Samples.Center(x.Data, x.Columns, rmsNorm: 8, workspace.Workers);
        double[] mean = [.. Enumerable.Range(0, x.Columns).Select(j => Enumerable.Range(0, x.Rows).Average(i => (double)x[i, j]))];
        double[,] centered = Build(x.Columns, x.Rows, (j, i) => (x[i, j] - mean[j]) * samples.Scale);
        Assert.Equal(64, NaivePaper.Squares(centered) / x.Rows, tolerance: 1e-3);
        Synthetic.AssertClose(NaivePaper.Outer(centered, centered), samples.Scatter(workspace).Wide(), 1e-5);
    }

    // Whole numbers keep every score exact, so that codes can be compared bit for bit, ties included.
    [Property(MaxTest = 30)]
    public void CodeStep_MatchesTheReferenceExactly(int seed, byte columns, byte length, bool twoThreads)
    {
        var random = new SeededRandom(seed);
        Matrix<float> Whole(int rows, int width) =>
            new([.. Enumerable.Range(0, rows * width).Select(_ => random.Next(9) - 4f)], rows, width);
        int[] counts = [1, 63, 64, 65, 192, 193, 1537, 13_000];
        (int bits, int dimension) = (1 + (length % 19), 1 + (columns % 21));
        (Matrix<float> x, Matrix<float> start, Matrix<float> a) =
            (Whole(counts[random.Next(counts.Length)], dimension), Whole(bits, dimension), Whole(bits, dimension));
        (Matrix<float> half, float[] bias) = (Whole(bits, bits), Whole(1, bits).Data);
        var g = new Matrix<float>(
            [.. Build(bits, bits, (i, j) => i == j ? 0 : half[i, j] + half[j, i]).Cast<double>().Select(value => (float)value)], bits,
                bits);

        var coded = new CodedSamples(Samples.AsGiven(x), new LinearHasher(start, bias), new Workspace(twoThreads ? 2 : 1));
        double[,] columnsOfX = x.Data.Columns(dimension);
        double[,] b = NaivePaper.Signs(NaivePaper.Affine(start.Wide(), columnsOfX, bias.Column()));
        AssertState(b, columnsOfX, coded);

        coded.Improve(a, new BitCoupling(g, bias));
        AssertState(NaivePaper.CodeStep(b, NaivePaper.Affine(a.Wide(), columnsOfX, bias.Column()), g.Wide()), columnsOfX, coded);
        coded.Quantize(start);
        AssertState(NaivePaper.Signs(Multiply(start.Wide(), columnsOfX)), columnsOfX, coded);
    }

    [Property(MaxTest = 25)]
    public void Rba_UnderPaper_IsAlgorithmOne(int seed, byte columns, byte length, bool twoThreads)
    {
        var random = new SeededRandom(seed);
        Matrix<float> x = Synthetic.Vectors(40 + random.Next(200), 1 + (columns % 20), random);
        int bits = 1 + (length % x.Columns);
        var start = new LinearHasher(Synthetic.Gaussian(bits, x.Columns, random), new float[bits]);
        var log = new ObjectiveLog();
        var run = new TrainingRun(new TrainingOptions { Paper = true }, new Workspace(twoThreads ? 2 : 1), log);
        Samples samples = run.Center(x.Data, x.Columns);
        var settings = new RbaSettings(Lambda: 0.01 + random.NextDouble(), Beta: 0.1 + random.NextDouble(), Iterations: 4);
        Autoencoder trained = Rba.Train(samples, samples.Scatter(run.Workspace), start, settings, run);

        double[,] columnsOfX = x.Data.Columns(x.Columns);
        (NaiveWeights expected, List<double> objectives) =
            NaivePaper.Rba(columnsOfX, NaivePaper.Signs(Multiply(start.Weights.Wide(), columnsOfX)), settings.Lambda, settings.Beta,
                settings.Iterations);
        NaiveWeights actual = Synthetic.Weights(trained.Encoder, trained.Decoder);
        Synthetic.AssertClose(expected.W1, actual.W1, 1e-4);
        Synthetic.AssertClose(expected.C1, actual.C1, 1e-3);
        Synthetic.AssertClose(expected.W2, actual.W2, 1e-4);
        Synthetic.AssertClose(expected.C2, actual.C2, 1e-4);
        Assert.Equal(objectives.Select(total => total / x.Rows), log.Of("RBA"), (want, got) => Math.Abs(want - got) < 1e-4 * want);
    }

    [Property(MaxTest = 25)]
    public void Objectives_NeverRise(int seed, byte columns, byte length, bool paper)
    {
        var random = new SeededRandom(seed);
        Matrix<float> x = Synthetic.Vectors(50 + random.Next(600), 1 + (columns % 40), random);
        var log = new ObjectiveLog();
        Trainer.Train(x.Data, x.Columns, new TrainingOptions { Bits = 1 + (length % x.Columns), Seed = seed, Paper = paper }, log);
        foreach (double[] objectives in new[] { log.Of("ITQ"), log.Of("RBA") })
        {
            Assert.True(objectives.Length >= 10);
            Assert.All(objectives.Zip(objectives.Skip(1)), pair => Assert.InRange(pair.Second, 0, pair.First * (1 + 1e-6)));
        }
    }

    [Property(MaxTest = 20)]
    public void Itq_RotatesTheTopAxesAndReportsTheQuantizationLoss(int seed, byte length)
    {
        var random = new SeededRandom(seed);
        int bits = 1 + (length % 9);
        Matrix<float> x = Synthetic.Gaussian(300, 12, random);
        for (int at = 0; at < x.Data.Length; at++)
        {
            x.Data[at] *= at % 12 < bits ? 1 : 1e-3f;
        }

        var log = new ObjectiveLog();
        var options = new TrainingOptions { Method = HashMethod.Itq, Bits = bits, Seed = seed, Paper = true, Iterations = 200 };
        var itq = (LinearHasher)Trainer.Train(x.Data, 12, options, log).Hasher;
        double[,] w = itq.Weights.Wide();
        Synthetic.AssertClose(Build(12, 12, (i, j) => i == j && i < bits ? 1 : 0), Multiply(Transpose(w), w), 1e-3);
        double[,] outputs = NaivePaper.Affine(w, x.Data.Columns(12), itq.Bias.Column());
        Assert.Equal(NaivePaper.Squares(NaivePaper.Add(outputs, -1, NaivePaper.Signs(outputs))) / 300, log.Of("ITQ")[^1], tolerance: 1e-4);
    }

    private static void AssertState(double[,] b, double[,] x, CodedSamples coded)
    {
        Synthetic.AssertClose(b, Build(coded.Codes.Rows, coded.Codes.Columns, (i, j) => coded.Codes[i, j] ? 1 : -1), 0);
        Synthetic.AssertClose(NaivePaper.Outer(b, x), coded.Cross.Wide(), 0);
        Synthetic.AssertClose(NaivePaper.Outer(b, b), coded.Gram().Wide(), 0);
        Assert.Equal(Multiply(b, Build(b.GetLength(1), 1, (_, _) => 1)).Cast<double>(), coded.Codes.RowSums());
    }
}
