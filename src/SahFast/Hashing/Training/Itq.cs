using System.Numerics.Tensors;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>Iterative Quantization (Gong and Lazebnik): PCA, then the rotation that brings the projections closest to ±1.</summary>
internal static class Itq
{
    public const int DefaultIterations = 50;

    public static LinearHasher Train(Samples samples, Matrix<double> scatter, int iterations, TrainingRun run)
    {
        int bits = run.Options.Bits;
        var random = new SeededRandom(run.Options.Seed);
        Matrix<float> axes = PrincipalAxes.Of(scatter, bits, run.Workspace).Axes;
        Matrix<double> rotation = RandomRotation(bits, random, run.Workspace);
        Matrix<float> projected = samples.Project(axes, run.Workers, random.Sample(samples.Count, RotationSamples(samples, run.Options)));
        double squares = projected.Data.Length + SumOfSquares(projected);

        var coded = new CodedSamples(Samples.AsGiven(projected), new LinearHasher(rotation.ToSingle(), new float[bits]), run.Workspace);
        for (int iteration = 1; iteration <= iterations; iteration++)
        {
            if (iteration > 1)
            {
                coded.Quantize(rotation.ToSingle());
            }

            Svd.NearestOrthogonal<double>(coded.Cross, rotation, run.Workspace);
            double loss = squares - (2 * TensorPrimitives.Dot<double>(rotation.Data, coded.Cross.Data));
            run.Report("ITQ", iteration, iterations, loss / projected.Rows);
        }

        return samples.ToHasher(Dense.Product(rotation, Op.None, axes.ToDouble(), Op.None, run.Workspace), new double[bits]);
    }

    /// <summary>An L×L rotation gains nothing from more samples than this.</summary>
    private static int RotationSamples(Samples samples, TrainingOptions options) => options.Paper ? samples.Count : Math.Max(16_384, 16 * options.Bits);

    private static Matrix<double> RandomRotation(int size, SeededRandom random, Workspace workspace)
    {
        var gaussian = new Matrix<double>([.. Enumerable.Range(0, size * size).Select(_ => random.NextGaussian())], size, size);
        var rotation = new Matrix<double>(size, size);
        Svd.NearestOrthogonal<double>(gaussian, rotation, workspace);
        return rotation;
    }

    private static double SumOfSquares(Matrix<float> matrix)
    {
        double sum = 0;
        for (int row = 0; row < matrix.Rows; row++)
        {
            sum += TensorPrimitives.SumOfSquares(matrix.Row(row));
        }

        return sum;
    }
}
