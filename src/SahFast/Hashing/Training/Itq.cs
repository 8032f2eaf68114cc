using System.Numerics.Tensors;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>Iterative Quantization (Gong and Lazebnik): PCA, then the rotation that brings the projections closest to ±1.</summary>
internal static class Itq
{
    public const int DefaultIterations = 50;
    private const int BlockRows = 192;

    public static LinearHasher Train(Samples samples, Matrix<double> scatter, int iterations, TrainingRun run)
    {
        int bits = run.Options.Bits;
        var random = new SeededRandom(run.Options.Seed);
        Matrix<float> axes = PrincipalAxes.Of(scatter, bits, run.Workspace).Axes;
        Matrix<double> rotation = RandomRotation(bits, random, run.Workspace);
        Matrix<float> projected = Project(samples, random.Sample(samples.Count, RotationSamples(samples, run.Options)), axes, run.Workers);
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

    /// <summary>An L×L rotation needs only so many samples, and their projections should stay within a quarter of the input's size.</summary>
    private static int RotationSamples(Samples samples, TrainingOptions options) =>
        options.Paper ? samples.Count : (int)Math.Clamp((long)samples.Count * samples.Dimension / (4 * options.Bits), 16_384, 65_536);

    private static Matrix<double> RandomRotation(int size, SeededRandom random, Workspace workspace)
    {
        var gaussian = new Matrix<double>([.. Enumerable.Range(0, size * size).Select(_ => random.NextGaussian())], size, size);
        var rotation = new Matrix<double>(size, size);
        Svd.NearestOrthogonal<double>(gaussian, rotation, workspace);
        return rotation;
    }

    private static Matrix<float> Project(Samples samples, int[] rows, Matrix<float> axes, Workers workers)
    {
        var map = new AffineMap(axes, new float[axes.Rows]);
        var projected = new Matrix<float>(rows.Length, axes.Rows);
        var blocks = new Matrix<float>?[workers.Count];
        workers.For((rows.Length + BlockRows - 1) / BlockRows, (block, worker) =>
        {
            Matrix<float> centered = blocks[worker] ??= new Matrix<float>(BlockRows, samples.Dimension);
            int first = block * BlockRows;
            int count = Math.Min(BlockRows, rows.Length - first);
            for (int at = 0; at < count; at++)
            {
                samples.CopyCentered(rows[first + at], centered.Row(at));
            }

            map.Apply(centered.Data.AsSpan(0, count * samples.Dimension), projected.Data.AsSpan(first * axes.Rows));
        });
        return projected;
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
