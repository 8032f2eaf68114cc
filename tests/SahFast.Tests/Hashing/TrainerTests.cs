using SahFast.Hashing;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;
using SahFast.Reference;

namespace SahFast.Tests.Hashing;

public class TrainerTests
{
    private static readonly TrainingOptions EightBits = new() { Bits = 8 };

    [Property(MaxTest = 6)]
    public void OneSeed_GivesOneModelAtAnyThreadCount(int seed, bool paper, bool itq)
    {
        Matrix<float> x = Synthetic.Vectors(13_000, 37, new SeededRandom(seed));
        var options = new TrainingOptions { Method = itq ? HashMethod.Itq : HashMethod.Rba, Bits = 35, Seed = seed, Paper = paper };
        byte[] one = Trainer.Train(x.Data, 37, options).ToBytes();
        Assert.Equal(one, Trainer.Train(x.Data, 37, options with { Threads = 2 }).ToBytes());
        Assert.Equal(one, Trainer.Train(x.Data, 37, options with { Threads = 5 }).ToBytes());
        Assert.NotEqual(one, Trainer.Train(x.Data, 37, options with { Seed = seed + 1L }).ToBytes());
    }

    [Property(MaxTest = 6)]
    public void OneSeed_GivesOneSahModelAtAnyThreadCount(int seed, bool paper)
    {
        var sets = new FeatureSets(Synthetic.Sets(150, 21, new SeededRandom(seed)), 21);
        TrainingOptions options = EightBits with { Seed = seed, Paper = paper };
        Assert.Equal(Trainer.Train(sets, options).ToBytes(), Trainer.Train(sets, options with { Threads = 3 }).ToBytes());
    }

    [Theory]
    [InlineData(1024f)]
    [InlineData(1f / 1024)]
    [InlineData(1f / (1L << 40))]
    public void Defaults_IgnoreTheDatasScale(float factor)
    {
        float[] Scaled(float[] values) => Array.ConvertAll(values, value => value * factor);
        float[] x = Synthetic.Vectors(800, 20, new SeededRandom(1)).Data;
        Assert.Equal(Trainer.Train(x, 20, EightBits).Codes(x), Trainer.Train(Scaled(x), 20, EightBits).Codes(Scaled(x)));

        float[][] sets = Synthetic.Sets(100, 20, new SeededRandom(2));
        float[][] scaledSets = Array.ConvertAll(sets, Scaled);
        HashModel plain = Trainer.Train(new FeatureSets(sets, 20), EightBits);
        HashModel scaled = Trainer.Train(new FeatureSets(scaledSets, 20), EightBits);
        Assert.Equal(plain.Codes(plain.Pooled(sets)), scaled.Codes(scaled.Pooled(scaledSets)));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Sah_PoolsNewImagesByThePhiStep(bool paper)
    {
        var random = new SeededRandom(3);
        var log = new ObjectiveLog();
        HashModel model = Trainer.Train(
            new FeatureSets(Synthetic.Sets(120, 16, random, scale: 10), 16), EightBits with { Paper = paper }, log);
        float[] image = Synthetic.Activations(40, 16, random, scale: 10).Data;
        (double gamma, double mu) = (model.Pooling!.Joint!.Gamma, model.Pooling.Mu);
        double[,] v = image.Columns(16);

        // By default each feature is drawn to the similarity at which GMP's first-order φ has unit length.
        double[,] sum = NaiveAlgebra.Multiply(v, NaiveAlgebra.Build(40, 1, (_, _) => 1));
        double rayleigh = NaivePaper.Squares(NaiveAlgebra.Multiply(NaiveAlgebra.Transpose(v), sum)) / NaivePaper.Squares(sum);
        double similarity = paper ? 1 : (mu + rayleigh) / Math.Sqrt(NaivePaper.Squares(sum));
        double[,] expected = NaivePaper.PhiStep(v, Synthetic.Weights((LinearHasher)model.Hasher, model.Decoder), gamma, mu, similarity);
        double length = paper ? 1 : Math.Sqrt(NaivePaper.Squares(expected));

        Synthetic.AssertClose(NaivePaper.Add(new double[16, 1], 1 / length, expected), model.Pooled(image).Column(), 1e-4);
        Assert.Equal(paper, (gamma, mu) == (10, 100));
        Assert.Equal(3, log.Of("SAH").Length);
        Assert.True(paper || log.Of("SAH")[2] < log.Of("SAH")[0]);
    }

    [Theory]
    [InlineData(HashMethod.Rba, false)]
    [InlineData(HashMethod.Rba, true)]
    [InlineData(HashMethod.Itq, false)]
    public void RankDeficientData_TrainsNormally(HashMethod method, bool paper)
    {
        // Four distinct rows, repeated; constant columns; and columns that copy each other.
        float[] x = [.. Enumerable.Range(0, 400 * 24)
            .Select(at => (at % 24 % 3) switch { 0 => 7e3f, 1 => at / 24 % 2 * 2e3f, _ => at / 48 % 2 * 1e3f })];
        byte[] codes = Trainer.Train(x, 24, new TrainingOptions { Method = method, Bits = 8, Paper = paper }).Codes(x);
        Assert.Equal(4, codes.Distinct().Count());
        Assert.Equal(codes[..^4], codes[4..]);
    }

    [Fact]
    public void ManyWideSamples_AreHashedInTheirPrincipalSubspace()
    {
        // Four columns move together by ±50 about 1000, and the other 212 barely.
        const int Dimension = 216;
        var random = new SeededRandom(8);
        float[] x = [.. Enumerable.Range(0, 25_000 * Dimension)
            .Select(at => 1000 + (at % Dimension < 4 ? (at / Dimension % 2 * 100) - 50 : (float)random.NextDouble()))];
        var options = new TrainingOptions { Bits = 1 };
        Assert.NotNull(
            PrincipalSubspace.IfWorthwhile(Samples.Center(x, Dimension, 8, new Workers(1)), new TrainingRun(options, new Workspace(1))));

        HashModel model = Trainer.Train(x, Dimension, options);
        Assert.Equal(model.ToBytes(), Trainer.Train(x, Dimension, options with { Threads = 2 }).ToBytes());
        var rebuilt = new float[200 * Dimension];
        model.CreateEncoder().Decode(model.Codes(x[..rebuilt.Length]), rebuilt);
        Assert.Equal(x[..rebuilt.Length], rebuilt, (given, decoded) => Math.Abs(given - decoded) < 1);
    }

    [Fact]
    public void FewSamplesForTheBits_KeepRbaNearItq()
    {
        float[] x = Synthetic.Vectors(50, 64, new SeededRandom(9)).Data;
        float[] unseen = Synthetic.Vectors(200, 64, new SeededRandom(10)).Data;
        var options = new TrainingOptions { Bits = 40 };
        byte[] itq = Trainer.Train(x, 64, options with { Method = HashMethod.Itq }).Codes(unseen);
        int Differing(TrainingOptions rba) => Trainer.Train(x, 64, rba).Codes(unseen).Zip(itq, (a, b) => int.PopCount(a ^ b)).Sum();
        Assert.InRange(Differing(options), 0, Differing(options with { Beta = 1 }) / 3);
    }

    [Fact]
    public void IdenticalRows_GiveOneCode()
    {
        float[] x = [.. Enumerable.Repeat(0.1f, 50 * 8)];
        Assert.Single(Trainer.Train(x, 8, EightBits).Codes(x).Distinct());
    }

    [Theory]
    [InlineData(float.NaN, "row 2500 holds NaN in column 3")]
    [InlineData(float.NegativeInfinity, "row 2500 holds infinity in column 3")]
    public void NonFiniteValues_AreNamedByRow(float value, string message)
    {
        Matrix<float> x = Synthetic.Vectors(5000, 10, new SeededRandom(4));
        HashModel model = Trainer.Train(x.Data, 10, EightBits);
        x[2500, 3] = x[4500, 0] = value;
        AssertRefused(message, () => Trainer.Train(x.Data, 10, EightBits with { Threads = 2 }));
        AssertRefused(message, () => model.Codes(x.Data));
    }

    [Fact]
    public void BadSets_AreNamed()
    {
        float[][] sets = Synthetic.Sets(30, 10, new SeededRandom(5));
        sets[21][4] = float.NaN;
        AssertRefused("set 21: row 0 holds NaN in column 4", () => Trainer.Train(new FeatureSets(sets, 10), EightBits));
        sets[7] = [];
        AssertRefused("set 7: the set has no local features", () => Trainer.Train(new FeatureSets(sets, 10), EightBits));
    }

    [Fact]
    public void TooLittleData_SaysHowMuchIsNeeded()
    {
        AssertRefused("at least 9 samples, and the data has 8", () => Trainer.Train(new float[80], 10, EightBits));
        AssertRefused("at least 8 dimensions, and the data has 5", () => Trainer.Train(new float[80], 5, EightBits));
    }

    [Fact]
    public void Misuse_IsRefused()
    {
        Assert.Throws<ArgumentException>(() => Trainer.Train(new float[101], 10, EightBits));
        Assert.Throws<ArgumentException>(() => Trainer.Train(new float[100], 10, EightBits with { Method = HashMethod.Sah }));
        Assert.Throws<ArgumentOutOfRangeException>(() => Trainer.Train(new float[100], 10, EightBits with { Lambda = double.NaN }));
        Assert.Throws<ArgumentOutOfRangeException>(() => Trainer.Train(new float[100], 10, EightBits with { Bits = 4097 }));
        Assert.Throws<OperationCanceledException>(
            () => Trainer.Train(new float[100], 10, EightBits, null, new CancellationToken(canceled: true)));

        HashEncoder encoder = Trainer.Train(new float[100], 10, EightBits).CreateEncoder();
        Assert.Throws<ArgumentException>(() => encoder.Encode(new float[11], new byte[2]));
        Assert.Throws<ArgumentException>(() => encoder.Encode(new float[20], new byte[1]));
        Assert.Throws<InvalidOperationException>(() => encoder.EncodeSet(new float[20], new byte[1]));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Encoding_AllocatesNothingOnceWarm(bool paper)
    {
        float[][] sets = Synthetic.Sets(60, 24, new SeededRandom(6), scale: 100);
        HashEncoder encoder = Trainer.Train(new FeatureSets(sets, 24), EightBits with { Paper = paper }).CreateEncoder();
        var code = new byte[1];
        long Pass()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            foreach (float[] set in sets)
            {
                encoder.EncodeSet(set, code);
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Pass();
        Assert.Equal(0, Pass());
    }

    [Fact]
    public void Decoder_OfItq_IsTheLeastSquaresFit()
    {
        float[] x = Synthetic.Vectors(300, 9, new SeededRandom(7)).Data;
        HashModel model = Trainer.Train(x, 9, EightBits with { Method = HashMethod.Itq });
        var rebuilt = new float[x.Length];
        model.CreateEncoder().Decode(model.Codes(x), rebuilt);

        // The errors are orthogonal to every bit, and to the constant.
        byte[] codes = model.Codes(x);
        double[,] regressors = NaiveAlgebra.Build(9, 300, (bit, row) => bit == 8 ? 1 : (codes[row] >> bit) & 1);
        Synthetic.AssertClose(NaivePaper.Outer(x.Columns(9), regressors), NaivePaper.Outer(rebuilt.Columns(9), regressors), 1e-4);
    }

    private static void AssertRefused(string message, Action action) =>
        Assert.Contains(message, Assert.Throws<InvalidDataException>(action).Message, StringComparison.Ordinal);
}
