using System.Numerics.Tensors;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>Iterative Quantization (Gong and Lazebnik): PCA, then the rotation that brings the projections closest to ±1.</summary>
internal static class Itq
{
    private const int DefaultIterations = 50;

    // An L×L rotation gains little from more samples than these, and less still where another method goes on to refine it.
    private const int RotationSamples = 65_536;
    private const int StartSamples = 16_384;

    /// <summary>The projections stay within a quarter of the input's memory, unless they are small anyway.</summary>
    public static LinearHasher Train(Samples samples, TrainingRun run) => Train(
        samples,
        samples.Scatter(run.Workspace),
        run.Options.Iterations ?? DefaultIterations,
        (int)Math.Clamp((long)samples.Count * samples.Dimension / (4 * run.Options.Bits), StartSamples, RotationSamples),
        run);

    /// <summary>The first encoder of RBA or BA.</summary>
    public static LinearHasher Start(Samples samples, Matrix<double> scatter, TrainingRun run) =>
        Train(samples, scatter, DefaultIterations, StartSamples, run);

    private static LinearHasher Train(Samples samples, Matrix<double> scatter, int iterations, int rotationSamples, TrainingRun run)
    {
        int bits = run.Options.Bits;
        var random = new SeededRandom(run.Options.Seed);
        Matrix<float> axes = PrincipalAxes.Of(scatter, bits, run.Workspace).Axes;
        Matrix<double> rotation = RandomRotation(bits, random, run.Workspace);
        Matrix<float> projected = samples.Project(
            axes, run.Workers, random.Sample(samples.Count, run.Options.Paper ? samples.Count : rotationSamples));
        double squares = projected.Data.Length + SumOfSquares(projected);

        Matrix<float> rounded = rotation.ToSingle();
        var coded = new CodedSamples(Samples.AsGiven(projected), new LinearHasher(rounded, new float[bits]), run.Workspace);
        for (int iteration = 1; iteration <= iterations; iteration++)
        {
            if (iteration > 1)
            {
                TensorPrimitives.ConvertTruncating<double, float>(rotation.Data, rounded.Data);
                coded.Quantize(rounded);
            }

            Svd.NearestOrthogonal<double>(coded.Cross, rotation, run.Workspace);
            double loss = squares - (2 * TensorPrimitives.Dot<double>(rotation.Data, coded.Cross.Data));
            run.Report("ITQ", iteration, iterations, loss / projected.Rows);
        }

        return samples.ToHasher(Dense.Product(rotation, Op.None, axes.ToDouble(), Op.None, run.Workspace), new double[bits]);
    }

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
