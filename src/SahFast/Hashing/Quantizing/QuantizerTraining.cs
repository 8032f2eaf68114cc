using System.Numerics.Tensors;
using SahFast.Evaluation;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Quantizing;

/// <summary>Learns a <see cref="Quantizer"/> from a bounded sample: its space, its cells, its coder and then its correction.</summary>
internal static class QuantizerTraining
{
    // A wide cell's items lie farther off than its centroid suggests. On embeddings this saves a twentieth of the scan.
    private const float SpreadWeight = 0.25f;

    public static (Quantizer Quantizer, int Samples) Train(ReadOnlySpan<float> vectors, int dimension, TrainingRun run)
    {
        Finite.Require(vectors, dimension);
        if (run.Options.Metric == Metric.Cosine)
        {
            Lengths.RequireNonZero(vectors, dimension, 0);
        }

        var plan = new QuantizerPlan(vectors.Length / dimension, dimension, run.Options);
        int[] chosen = ShuffledSample(vectors.Length / dimension, plan.Rows + plan.HeldOutRows, run.Options.Seed);
        var points = new Matrix<float>(RowSelection.Gather(vectors, dimension, chosen.AsSpan(..plan.Rows)), plan.Rows, dimension);
        var space = WorkingSpace.Adopt(points, run.Options.Metric, run.Workers);
        bool isShaped = !run.Options.ShapingQueries.IsEmpty;
        float[] asked = isShaped
            ? run.Options.ShapingQueries.ToArray()
            : RowSelection.Gather(vectors, dimension, chosen.AsSpan(plan.Rows..));
        var queries = new Matrix<float>(asked, asked.Length / dimension, dimension);
        space.Move(queries);

        QueryMoments? moments = isShaped ? new QueryMoments(queries, points, space, run) : null;
        (Matrix<float> centroids, int[] cells, QueryShape? shape) = TrainCells(points, moments, plan, run);
        var directions = new Matrix<float>(plan.DecoderRows, dimension);
        float[] lengths = Residuals(points, centroids, cells, directions);
        BitCoder coder = BitCoderTraining.Train(directions, Typical(lengths), moments?.ErrorStretch, plan, run);
        var quantizer = new Quantizer(space, centroids, CellTraining.Spreads(points, centroids, cells), coder, shape)
        {
            Correction = isShaped ? Correction.ForUnlikeQueries : Correction.Cautious,
            SpreadWeight = run.Options.Purpose == TrainingPurpose.Model || isShaped || space.Metric == Metric.Dot ? 0 : SpreadWeight,
        };
        var choice = new CorrectionChoice(quantizer, points, plan.ValidationRows, run.Workspace);
        Correction correction = plan.SeeksViews ? Correction.ForViews : plan.IsPilot ? quantizer.Correction : choice.Best(queries);
        return (quantizer with { Error = choice.Error, Correction = correction }, chosen.Length);
    }

    private static (Matrix<float> Centroids, int[] Cells, QueryShape? Shape) TrainCells(
        Matrix<float> points, QueryMoments? moments, QuantizerPlan plan, TrainingRun run)
    {
        if (moments is not null)
        {
            return moments.TrainCells(points, plan.Cells, plan.CellIterations);
        }

        (Matrix<float> centroids, int[] cells) = CellTraining.Train(points, plan.Cells, plan.CellIterations, run);
        return (centroids, cells, null);
    }

    private static int[] ShuffledSample(int rows, int count, long seed)
    {
        var random = new SeededRandom(seed);
        int[] chosen = random.Sample(rows, count);
        for (int last = chosen.Length - 1; last > 0; last--)
        {
            int other = random.Next(last + 1);
            (chosen[last], chosen[other]) = (chosen[other], chosen[last]);
        }

        return chosen;
    }

    /// <summary>Returns the length of every residual, and writes the directions of the first ones.</summary>
    private static float[] Residuals(Matrix<float> points, Matrix<float> centroids, int[] cells, Matrix<float> directions)
    {
        var lengths = new float[points.Rows];
        var residual = new float[points.Columns];
        for (int row = 0; row < points.Rows; row++)
        {
            TensorPrimitives.Subtract(points.Row(row), centroids.Row(cells[row]), residual);
            lengths[row] = MathF.Sqrt(Lengths.Dot(residual, residual));
            if (row < directions.Rows)
            {
                Lengths.Normalize(residual, directions.Row(row));
            }
        }

        return lengths;
    }

    /// <summary>The length that gets the scale 1: the median, unless the longest residual would then pass the largest scale.</summary>
    private static float Typical(float[] lengths)
    {
        float[] sorted = Array.FindAll(lengths, length => length > 1e-9f);
        Array.Sort(sorted);
        return sorted.Length == 0 ? 1 : Math.Clamp(sorted[^1] / 64, sorted[sorted.Length / 2], 32 * sorted[sorted.Length / 2]);
    }
}
