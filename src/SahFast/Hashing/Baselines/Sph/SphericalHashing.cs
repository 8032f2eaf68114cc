using System.Numerics.Tensors;
using SahFast.Bits;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Baselines.Sph;

/// <summary>
/// Spherical Hashing (Heo et al., 2012), with the constants of its C++ release. Each sphere holds half the samples, and the pivots
/// push and pull each other until every two spheres share about a quarter.
/// </summary>
internal static class SphericalHashing
{
    public const double MeanTolerance = 0.1;
    public const double DeviationTolerance = 0.15;

    private const int DefaultIterations = 50;
    private const int SamplesPerPivot = 10;
    private const int BlockRows = 960;

    public static SphereHasher Train(Samples samples, TrainingRun run)
    {
        int bits = run.Options.Bits, iterations = run.Options.Iterations ?? DefaultIterations;
        Matrix<double> pivots = FirstPivots(samples, bits, new SeededRandom(run.Options.Seed));
        var depths = new Matrix<float>(bits, samples.Count);
        var radii = new float[bits];
        for (int iteration = 1; ; iteration++)
        {
            // With radii of zero the outputs are the negated distances.
            MeasureDepths(samples, new SphereHasher(pivots.ToSingle(), new float[bits], samples.Mean, samples.Scale), depths, run.Workers);
            Matrix<double> excess = ExcessOverlaps(FitRadii(depths, radii, run.Workers), run.Workers);
            run.Report("SPH", iteration, iterations);
            if (iteration == iterations || IsBalanced(excess))
            {
                return new SphereHasher(pivots.ToSingle(), radii, samples.Mean, samples.Scale);
            }

            Push(pivots, excess, run.Workspace);
        }
    }

    private static Matrix<double> FirstPivots(Samples samples, int bits, SeededRandom random)
    {
        var pivots = new Matrix<float>(bits, samples.Dimension);
        var sample = new float[samples.Dimension];
        for (int draw = 0; draw < bits * SamplesPerPivot; draw++)
        {
            samples.CopyCentered(random.Next(samples.Count), sample);
            TensorPrimitives.MultiplyAdd(sample, 1f / SamplesPerPivot, pivots.Row(draw % bits), pivots.Row(draw % bits));
        }

        return pivots.ToDouble();
    }

    private static void MeasureDepths(Samples samples, SphereHasher spheres, Matrix<float> depths, Workers workers)
    {
        float[][] outputs = [.. Enumerable.Repeat<float[]>([], workers.Count)], scratch = [.. outputs];
        workers.For(Shapes.DivideUp(samples.Count, BlockRows), (block, worker) =>
        {
            int first = block * BlockRows, count = Math.Min(BlockRows, samples.Count - first), bits = spheres.Bits;
            Span<float> rows = Buffers.Take(ref outputs[worker], count * bits);
            spheres.Project(samples.Raw(first, count), rows, ref scratch[worker]);
            for (int bit = 0; bit < bits; bit++)
            {
                rows.AsMatrix(count, bits).GetColumn(bit).CopyTo(depths.Row(bit)[first..]);
            }
        });
    }

    /// <summary>Sets each radius to its median distance, and returns which samples are then inside.</summary>
    private static BitMatrix FitRadii(Matrix<float> depths, float[] radii, Workers workers)
    {
        var inside = new BitMatrix(depths.Rows, depths.Columns);
        var copies = new Matrix<float>(workers.Count, depths.Columns);
        workers.For(depths.Rows, (bit, worker) =>
        {
            Span<float> row = depths.Row(bit);
            row.CopyTo(copies.Row(worker));
            radii[bit] = -Median.Of(copies.Row(worker));
            TensorPrimitives.Add(row, radii[bit], row);
            for (int first = 0; first < row.Length; first += 64)
            {
                inside.Row(bit)[first / 64] = SignBits.ToWord(row.Slice(first, Math.Min(64, row.Length - first)));
            }
        });
        return inside;
    }

    /// <summary>For each two spheres, (o − q)/q, where o samples lie in both and q is a quarter of all. The diagonal is zero.</summary>
    private static Matrix<double> ExcessOverlaps(BitMatrix inside, Workers workers)
    {
        // For codes of ±1, 4o = m + Σa + Σb + Σab.
        var excess = new Matrix<double>(inside.Gram(workers), inside.Rows, inside.Rows);
        double[] sums = inside.RowSums();
        for (int bit = 0; bit < inside.Rows; bit++)
        {
            for (int other = 0; other < inside.Rows; other++)
            {
                excess[bit, other] = bit == other ? 0 : (sums[bit] + sums[other] + excess[bit, other]) / inside.Columns;
            }
        }

        return excess;
    }

    private static bool IsBalanced(Matrix<double> excess)
    {
        double pairs = Math.Max(1, excess.Rows * (excess.Rows - 1)), mean = TensorPrimitives.Sum<double>(excess.Data) / pairs;
        double variance = (TensorPrimitives.SumOfSquares<double>(excess.Data) / pairs) - (mean * mean);
        return Math.Abs(mean) < MeanTolerance && variance < DeviationTolerance * DeviationTolerance;
    }

    // pᵢ += Σⱼ eᵢⱼ(pᵢ − pⱼ) / 2L, for all pivots at once.
    private static void Push(Matrix<double> pivots, Matrix<double> excess, Workspace workspace)
    {
        for (int bit = 0; bit < excess.Rows; bit++)
        {
            excess[bit, bit] = -TensorPrimitives.Sum<double>(excess.Row(bit));
        }

        Gemm.Multiply<double>(-0.5 / excess.Rows, excess, Op.None, pivots.Clone(), Op.None, 1, pivots, workspace);
    }
}
