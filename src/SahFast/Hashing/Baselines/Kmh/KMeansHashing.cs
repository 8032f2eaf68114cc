using SahFast.Evaluation;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Baselines.Kmh;

/// <summary>K-means Hashing (He, Wen and Sun, 2013): a product of small quantisers whose cell numbers make up the code.</summary>
internal static class KMeansHashing
{
    private const int DefaultIterations = 50;
    private const int BlockRows = 256;

    public static CellHasher Train(Samples samples, TrainingRun run)
    {
        int iterations = run.Options.Iterations ?? DefaultIterations;
        var principal = PrincipalAxes.Of(samples.Scatter(run.Workspace), samples.Dimension, run.Workspace);
        Subspace[] subspaces = Subspaces.Allocate(principal.Spreads, run.Options.Bits);
        Matrix<float>[] axes = Array.ConvertAll(subspaces, subspace => principal.Axes.Select([.. subspace.Components]));
        var centres = new Matrix<double>[subspaces.Length];
        int done = 0;
        run.Workers.For(subspaces.Length, (index, worker) =>
        {
            var means = new AffinityKMeans(Project(samples, axes[index]), subspaces[index].Bits, run.Workspace.ForWorker(worker));
            for (int iteration = 0; iteration < iterations; iteration++)
            {
                run.Workers.Cancellation.ThrowIfCancellationRequested();
                means.Iterate();
            }

            centres[index] = means.Centres;
            lock (centres)
            {
                run.Report("KMH", ++done, subspaces.Length);
            }
        });

        // The nearest centre c has the highest 2c·Px − ‖c‖², which is linear in x.
        double[] weights = [.. centres.Zip(axes)
            .SelectMany(each => Dense.Product(each.First, Op.None, each.Second.ToDouble(), Op.None, run.Workspace).Data)];
        double[] bias =
            [.. centres.SelectMany(cells => cells.Data.Chunk(cells.Columns)).Select(centre => -centre.Sum(value => value * value))];
        LinearHasher scores = samples.ToHasher(new Matrix<double>(Dense.Scaled(2, weights), bias.Length, samples.Dimension), bias);
        return new CellHasher(scores.Weights, scores.Bias, Array.ConvertAll(subspaces, subspace => subspace.Bits));
    }

    private static Matrix<float> Project(Samples samples, Matrix<float> axes)
    {
        var map = new AffineMap(axes, new float[axes.Rows]);
        var points = new Matrix<float>(samples.Count, axes.Rows);
        var centred = new float[BlockRows * samples.Dimension];
        for (int first = 0; first < samples.Count; first += BlockRows)
        {
            Span<float> block = centred.AsSpan(0, Math.Min(BlockRows, samples.Count - first) * samples.Dimension);
            samples.CopyCentered(first, block);
            map.Apply(block, points.Data.AsSpan(first * axes.Rows));
        }

        return points;
    }
}
