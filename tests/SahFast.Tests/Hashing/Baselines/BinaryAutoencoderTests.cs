using SahFast.Hashing.Baselines.Ba;
using SahFast.LinearAlgebra;
using SahFast.Reference;

namespace SahFast.Tests.Hashing.Baselines;

public class BinaryAutoencoderTests
{
    [Property(MaxTest = 10)]
    public void Svms_MeetLiblinearsStoppingRule_ColdAndWarm(int seed)
    {
        var random = new SeededRandom(seed);
        int dimension = 1 + random.Next(20), bits = 1 + random.Next(12);
        Matrix<float> samples = new UnitRange(Samples.AsGiven(random.Gaussian(30 + random.Next(2500), dimension))).Rows;
        var svms = new LinearSvms(samples, bits, new Workspace(2));
        var codes = new Matrix<float>(samples.Rows, bits);
        for (int at = 0; at < codes.Data.Length; at++)
        {
            codes.Data[at] = samples[at / bits, at % bits % dimension] > 0.5 ? 1 : -1;
        }

        for (int fit = 0; fit < 2; fit++)
        {
            svms.Fit(codes);
            foreach ((float[] labels, SvmProblem svm) in codes.Transposed().Jagged().Zip(svms.Problems))
            {
                double Gradient(float[] weights) => NaiveBaselines.SvmGradientNorm(samples.Jagged(), labels, weights, cost: 100);
                double rarer = Math.Max(1, Math.Min(labels.Count(label => label > 0), labels.Count(label => label < 0)));
                Assert.InRange(Gradient(svm.Weights), 0, 1.01e-3 * rarer / labels.Length * Gradient(new float[dimension + 1]));
            }

            Array.ForEach(random.Sample(codes.Data.Length, codes.Data.Length / 10), at => codes.Data[at] *= -1);
        }
    }

    [Property(MaxTest = 20)]
    public void ZStep_OfShortCodes_IsTheBruteForceMinimum(int seed)
    {
        var random = new SeededRandom(seed);
        var problem = new Problem(random, samples: 3, bits: 1 + random.Next(10), dimension: 1 + random.Next(14));
        foreach ((int sample, float[] code) in problem.Solve().Index())
        {
            Assert.Equal(NaiveBaselines.AllCodes(code.Length).Min(other => problem.Cost(sample, other)), problem.Cost(sample, code), 1e-3);
        }
    }

    [Property(MaxTest = 10)]
    public void ZStep_OfLongCodes_LeavesNoFlipThatHelps(int seed)
    {
        var random = new SeededRandom(seed);
        var problem = new Problem(random, samples: 1 + random.Next(110), bits: 16 + random.Next(9), dimension: 10 + random.Next(30));
        foreach ((int sample, float[] code) in problem.Solve().Index().TakeLast(10))
        {
            Assert.All(code, sign => Assert.Equal(1, Math.Abs(sign)));
            double best = Enumerable.Range(0, code.Length)
                .Min(flip => problem.Cost(sample, [.. code.Select((sign, bit) => bit == flip ? -sign : sign)]));
            Assert.InRange(problem.Cost(sample, code), 0, best + 1e-2);
        }
    }

    [Fact]
    public void Relaxation_MeetsTheBoxsOptimalityConditions_AndRoundsToNearTheExactMinimum()
    {
        const int Bits = 16, Count = 50;
        var random = new SeededRandom(3);
        var workspace = new Workspace(1);
        Matrix<double> decoder = random.Gaussian(Bits, 40).ToDouble(),
            a = Dense.Product(decoder, Op.None, decoder, Op.Transpose, workspace);
        float[] targets = Array.ConvertAll(random.Gaussian(Count, Bits).Data, value => 40 * value);
        float[] relaxed = new float[targets.Length], codes = new float[targets.Length], exact = new float[Bits], scratch = [];
        new CodeRelaxation(a.ToSingle(), workspace).Solve(targets, relaxed, codes, ref scratch, workspace);

        var enumeration = new CodeEnumeration(a.ToSingle());
        int optimal = 0;
        foreach ((float[] target, float[] point, float[] code) in targets.Chunk(Bits).Zip(relaxed.Chunk(Bits), codes.Chunk(Bits)))
        {
            double[] gradient = Dense.Combine(1, a.Times(point.ToDouble()), -1, target.ToDouble());
            Assert.All(point, (value, bit) => Assert.Equal(value, Math.Clamp(value - (gradient[bit] / a[bit, bit]), -1, 1), 1e-3));
            enumeration.Solve(target, exact);
            optimal += code.SequenceEqual(exact) ? 1 : 0;
        }

        Assert.InRange(optimal, Count * 2 / 3, Count);
    }

    [Fact]
    public void FitDecoder_RecoversALinearMap()
    {
        var random = new SeededRandom(1);
        Matrix<float> codes = Dense.Signs(random.Gaussian(100, 2));
        var samples = new Matrix<float>([.. codes.Jagged().Select(code => (2 * code[0]) - code[1] + 5)], 100, 1);
        float[] decoder = BinaryAutoencoder.FitDecoder(samples, codes, new Workspace(1)).Data;
        Assert.All(new[] { 2f, -1, 5 }, (expected, at) => Assert.Equal(expected, decoder[at], 1e-4));
    }

    private sealed class Problem(SeededRandom random, int samples, int bits, int dimension)
    {
        private readonly Matrix<float> _samples = new(
            Array.ConvertAll(random.Gaussian(samples, dimension).Data, value => 3 * value), samples, dimension);
        private readonly Matrix<float> _decoder = random.Gaussian(bits + 1, dimension);
        private readonly Matrix<float> _encoded = Dense.Signs(random.Gaussian(samples, bits));
        private readonly double _mu = Math.Pow(10, random.Next(8) - 5);

        public float[][] Solve() => new ZStep(_samples, new Workspace(2)).Solve(_decoder, _encoded, _mu).Jagged();

        public double Cost(int sample, float[] code) =>
            NaiveBaselines.CodeCost(_samples.Row(sample).ToArray(), _decoder.Jagged(), code, _encoded.Row(sample).ToArray(), _mu);
    }
}
