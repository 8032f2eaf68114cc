using SahFast.Evaluation;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;
using static SahFast.Reference.NaiveAlgebra;

namespace SahFast.Tests.Hashing;

public class ValidationTests
{
    [Property(MaxTest = 8)]
    public void Validation_ScoresAsEvaluationDoes(int seed, byte length, bool twoThreads)
    {
        var random = new SeededRandom(seed);
        var workspace = new Workspace(twoThreads ? 2 : 1);
        int bits = 1 + (length % 140), count = 100 + random.Next(1800), neighbours = Math.Max(1, count / 500);

        // Whole numbers make float's distances exact.
        Matrix<float> x = new([.. Enumerable.Range(0, count * 6).Select(_ => random.Next(41) - 20f)], count, 6);
        var hasher = new LinearHasher(Synthetic.Gaussian(bits, 6, random), new float[bits]);
        Matrix<float> codes = hasher.Signs(x.Data);
        GroundTruth truth = EuclideanSearch.Truth(x.Data, new SeededRandom(seed).Sample(count, 200), 6, neighbours, workspace);
        RetrievalScores expected = EuclideanSearch.Evaluate(
            codes.Data, codes.Select(truth.QueryItems).Data, bits, truth, new Measures(RecallAt: neighbours), workspace);

        var validation = new NeighbourValidation(x, 200, seed, workspace);
        Assert.Equal(expected.Recall[0], validation.Precision(codes), 1e-12);
        Assert.Equal(expected.MeanAveragePrecision, validation.MeanAveragePrecision(hasher), 1e-12);
    }

    [Property(MaxTest = 20)]
    public void Orthonormal_IsThePolarFactor(int seed, byte length)
    {
        int bits = 1 + (length % 12);
        Matrix<double> weights = Synthetic.Gaussian(bits, 15, new SeededRandom(seed), scale: 1e-4).ToDouble();
        double[,] q = EncoderChoice.Orthonormal(weights, new Workspace(1)).Wide();
        double[,] stretch = Multiply(weights.Wide(), Transpose(q));
        Synthetic.AssertClose(Build(bits, bits, (i, j) => i == j ? 1 : 0), Multiply(q, Transpose(q)), 1e-9);
        Synthetic.AssertClose(Transpose(stretch), stretch, 1e-9);
        Synthetic.AssertClose(weights.Wide(), Multiply(stretch, q), 1e-9);
    }

    // Skewed samples pull the least-squares plane away from the one that separates them.
    [Fact]
    public void MarginFit_AgreesWithMoreSignsAndKeepsTheSpread()
    {
        const int Count = 4000;
        var workspace = new Workspace(2);
        Matrix<float> raw = Synthetic.Gaussian(Count, 3, new SeededRandom(2));
        var samples = Samples.Center(Array.ConvertAll(raw.Data, value => MathF.Exp(value / 2)), 3, rmsNorm: 8, workspace.Workers);
        Matrix<float> rows = samples.Gather([.. Enumerable.Range(0, Count)], workspace.Workers);
        var signs = new Matrix<float>([.. Enumerable.Range(0, Count).Select(row => rows[row, 0] + rows[row, 1] > -3 ? 1f : -1)], 1, Count);
        Matrix<double> covariance = Dense.Scaled(1.0 / Count, samples.Scatter(workspace));
        Matrix<double> squares = Dense.Scaled(1.0 / Count, Dense.Product(signs.ToDouble(), Op.None, rows.ToDouble(), Op.None, workspace));
        SahFast.LinearAlgebra.Cholesky.Solve<double>(Dense.FactorWithRidge(covariance, 0, 1e-12, workspace), squares, workspace);
        var start = new LinearHasher(squares.ToSingle(), [signs.Data.Average()]);

        (Matrix<double> weights, double[] bias) = MarginFit.Refine(start, rows, signs, covariance, workspace);

        int Errors(LinearHasher hasher) => hasher.Signs(rows.Data).Data.Zip(signs.Data).Count(pair => pair.First != pair.Second);
        double Variance(Matrix<double> w) => Multiply(Multiply(w.Wide(), covariance.Wide()), Transpose(w.Wide()))[0, 0];
        Assert.InRange(Errors(new LinearHasher(weights.ToSingle(), bias.ToSingle())), 0, Errors(start) / 2);
        Assert.Equal(1, Variance(weights) / Variance(squares), 1e-5);
    }

    [Fact]
    public void OnCenteredRows_GivesTheHashersOutputs()
    {
        var random = new SeededRandom(1);
        Matrix<float> x = Synthetic.Vectors(50, 7, random);
        var samples = Samples.Center(x.Data, 7, rmsNorm: 3, new Workers(1));
        var hasher = new LinearHasher(Synthetic.Gaussian(4, 7, random), Synthetic.Gaussian(1, 4, random).Data);
        float[] raw = new float[50 * 4], centered = new float[50 * 4], scratch = [];
        hasher.Project(x.Data, raw, ref scratch);
        samples.OnCenteredRows(hasher).Project(samples.Gather([.. Enumerable.Range(0, 50)], new Workers(1)).Data, centered, ref scratch);
        Synthetic.AssertClose(raw.Column(), centered.Column(), 1e-5);
    }

    [Fact]
    public void ManyIdenticalRows_PassValidation()
    {
        float[] x = [.. Enumerable.Repeat(0.1f, 13_000 * 8)];
        Assert.Single(Trainer.Train(x, 8, new TrainingOptions { Bits = 8 }).Codes(x).Distinct());
    }

    [DataFact]
    public void OnSift_TheEncoderKeptIsOneWithoutStretch()
    {
        using var sift = FeatureSetFile.Open(DataFactAttribute.Locate("hesaff/all_souls_000026.jpg.hesaff.sift"));
        float[] buffer = [];

        // Twice over, to have enough samples for the validation.
        float[] x = [.. sift.Read(0, ref buffer), .. sift.Read(0, ref buffer)];
        double Stretch(TrainingOptions options)
        {
            double[,] w = ((LinearHasher)Trainer.Train(x, 128, options).Hasher).Weights.Wide(), gram = Multiply(w, Transpose(w));
            return gram.Cast<double>().Sum(Math.Abs) / (64 * gram[0, 0]);
        }

        Assert.Equal(1, Stretch(new TrainingOptions { Bits = 64 }), 1e-3);
        Assert.InRange(Stretch(new TrainingOptions { Bits = 64, Lambda = 0.01 }), 2, 64);
    }
}
