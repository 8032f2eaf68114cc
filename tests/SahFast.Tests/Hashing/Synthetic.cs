using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Reference;

namespace SahFast.Tests.Hashing;

/// <summary>Seeded inputs, and conversions to the reference's columns of doubles.</summary>
internal static class Synthetic
{
    public static Matrix<float> Gaussian(int rows, int columns, SeededRandom random, double scale = 1) =>
        new([.. Enumerable.Range(0, rows * columns).Select(_ => (float)(scale * random.NextGaussian()))], rows, columns);

    /// <summary>Rows off the origin, whose columns differ in spread.</summary>
    public static Matrix<float> Vectors(int rows, int columns, SeededRandom random)
    {
        Matrix<float> vectors = Gaussian(rows, columns, random);
        for (int at = 0; at < vectors.Data.Length; at++)
        {
            vectors.Data[at] = 1 + (vectors.Data[at] * 3 / MathF.Sqrt(1 + (at % columns)));
        }

        return vectors;
    }

    /// <summary>Non-negative features that share a direction, as a network's do.</summary>
    public static Matrix<float> Activations(int rows, int columns, SeededRandom random, double scale = 1, double noise = 0.7)
    {
        Matrix<float> shared = Gaussian(1, columns, random);
        return new(
            [.. Enumerable.Range(0, rows * columns)
                .Select(at => (float)(scale * Math.Abs(shared.Data[at % columns] + (noise * random.NextGaussian()))))], rows, columns);
    }

    public static float[][] Sets(int count, int dimension, SeededRandom random, double scale = 1) =>
        [.. Enumerable.Range(0, count).Select(_ => Activations(1 + random.Next(30), dimension, random, scale).Data)];

    public static double[,] Wide(this Matrix<float> matrix) => NaiveAlgebra.Build(matrix.Rows, matrix.Columns, (i, j) => matrix[i, j]);

    public static double[,] Wide(this Matrix<double> matrix) => NaiveAlgebra.Build(matrix.Rows, matrix.Columns, (i, j) => matrix[i, j]);

    public static double[,] Columns(this float[] rows, int dimension) =>
        NaiveAlgebra.Build(dimension, rows.Length / dimension, (i, j) => rows[(j * dimension) + i]);

    public static double[,] Column(this float[] values) => values.Columns(values.Length);

    public static NaiveWeights Weights(LinearHasher encoder, Decoder decoder) =>
        new(encoder.Weights.Wide(), encoder.Bias.Column(), decoder.Weights.Wide(), decoder.Bias.Column());

    public static void AssertClose(double[,] expected, double[,] actual, double relative)
    {
        Assert.Equal((expected.GetLength(0), expected.GetLength(1)), (actual.GetLength(0), actual.GetLength(1)));
        double error = Math.Sqrt(NaivePaper.Squares(NaivePaper.Add(expected, -1, actual)));
        Assert.InRange(error, 0, relative * Math.Sqrt(NaivePaper.Squares(expected)));
    }

    public static byte[] Codes(this HashModel model, float[] vectors)
    {
        var codes = new byte[vectors.Length / model.PooledDimension * model.CodeBytes];
        model.CreateEncoder().Encode(vectors, codes);
        return codes;
    }

    public static float[] Pooled(this HashModel model, params float[][] sets)
    {
        HashEncoder encoder = model.CreateEncoder();
        var pooled = new Matrix<float>(sets.Length, model.PooledDimension);
        for (int set = 0; set < sets.Length; set++)
        {
            encoder.Pool(sets[set], pooled.Row(set));
        }

        return pooled.Data;
    }
}

internal sealed class ObjectiveLog : IProgress<ProgressReport>
{
    private readonly List<ProgressReport> _reports = [];

    public void Report(ProgressReport value) => _reports.Add(value);

    public double[] Of(string stage) => [.. _reports.Where(report => report.Stage == stage).Select(report => report.Objective!.Value)];
}
