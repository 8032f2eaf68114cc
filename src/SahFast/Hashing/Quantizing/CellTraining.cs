using System.Numerics.Tensors;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Quantizing;

/// <summary>Lloyd's k-means on shuffled points. Early iterations only place the centroids roughly, so they read fewer points.</summary>
internal static class CellTraining
{
    private const int FewestPoints = 2048;
    private const int FewestPointsPerCell = 12;

    /// <summary>The centroids, and the cell that each point was last counted in.</summary>
    public static (Matrix<float> Centroids, int[] Cells) Train(Matrix<float> points, int count, int iterations, TrainingRun run)
    {
        int fewest = Math.Min(points.Rows, Math.Max(FewestPoints, count * FewestPointsPerCell));
        Matrix<float> centroids = CellSeeds.Choose(points, fewest, count, new SeededRandom(~run.Options.Seed), run.Workers);
        int[] cells = [];
        for (int left = iterations - 1; left >= 0; left--)
        {
            int rows = Math.Max(points.Rows >> Math.Min(2, (left + 2) / 3), fewest);
            cells = new CellFinder(centroids).Find(points, rows, run.Workers);
            int[] members = MoveToMeans(points, cells, centroids);
            if (left > 0)
            {
                Reseed(points, cells, members, centroids);
            }

            run.Report("k-means", iterations - left, iterations);
        }

        return (centroids, cells);
    }

    /// <summary>The root-mean-square distance of each cell's points from its centroid.</summary>
    public static float[] Spreads(Matrix<float> points, Matrix<float> centroids, int[] cells)
    {
        var squares = new double[centroids.Rows];
        var members = new int[centroids.Rows];
        for (int row = 0; row < cells.Length; row++)
        {
            squares[cells[row]] += Lengths.SquaredDistance(points.Row(row), centroids.Row(cells[row]));
            members[cells[row]]++;
        }

        return [.. squares.Zip(members, (sum, rows) => (float)Math.Sqrt(sum / Math.Max(rows, 1)))];
    }

    private static int[] MoveToMeans(Matrix<float> points, int[] cells, Matrix<float> centroids)
    {
        var sums = new Matrix<double>(centroids.Rows, centroids.Columns);
        var members = new int[centroids.Rows];
        for (int point = 0; point < cells.Length; point++)
        {
            RowKernels.AddWidened(1, points.Row(point), sums.Row(cells[point]));
            members[cells[point]]++;
        }

        foreach (int cell in Enumerable.Range(0, centroids.Rows).Where(cell => members[cell] > 0))
        {
            TensorPrimitives.Divide(sums.Row(cell), members[cell], sums.Row(cell));
            TensorPrimitives.ConvertTruncating<double, float>(sums.Row(cell), centroids.Row(cell));
        }

        return members;
    }

    /// <summary>A centroid with one point or none is wasted. Each moves to a point of one of the cells with the most error.</summary>
    private static void Reseed(Matrix<float> points, int[] cells, int[] members, Matrix<float> centroids)
    {
        int[] wasted = [.. Enumerable.Range(0, centroids.Rows).Where(cell => members[cell] <= 1)];
        if (wasted.Length == 0)
        {
            return;
        }

        var errors = new double[centroids.Rows];
        var lastPoints = new int[centroids.Rows];
        for (int point = 0; point < cells.Length; point++)
        {
            errors[cells[point]] += Lengths.SquaredDistance(points.Row(point), centroids.Row(cells[point]));
            lastPoints[cells[point]] = point;
        }

        IEnumerable<int> worst = Enumerable.Range(0, centroids.Rows).Where(cell => errors[cell] > 0).OrderBy(cell => -errors[cell]);
        foreach ((int cell, int split) in wasted.Zip(worst))
        {
            // Close to the old centroid, the new one takes half of its points, and not just the one.
            TensorPrimitives.Lerp(centroids.Row(split), points.Row(lastPoints[split]), 0.05f, centroids.Row(cell));
        }
    }
}
