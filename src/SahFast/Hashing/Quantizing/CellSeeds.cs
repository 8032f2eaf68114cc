using SahFast.Evaluation;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Quantizing;

/// <summary>
/// k-means++: each seed is a point, drawn by its squared distance to the earlier seeds, so that a far cluster gets one of its own.
/// The distances are updated once a batch, and a draw is rejected as often as the batch's own seeds have made it less likely.
/// </summary>
internal static class CellSeeds
{
    private const int Batches = 32;
    private const int DrawsPerSeed = 2;

    /// <summary>Chooses among the first <paramref name="rows"/> points.</summary>
    public static Matrix<float> Choose(Matrix<float> points, int rows, int count, SeededRandom random, Workers workers)
    {
        var seeds = new Matrix<float>(count, points.Columns);
        var squares = new float[rows];
        Array.Fill(squares, float.PositiveInfinity);
        List<int> batch = [0];
        int chosen = 0;
        while (true)
        {
            Matrix<float> added = points.Select([.. batch]);
            added.Data.CopyTo(seeds.Data, chosen * points.Columns);
            chosen += added.Rows;
            if (chosen == count)
            {
                return seeds;
            }

            int[] nearest = new CellFinder(added).Find(points, rows, workers);
            for (int row = 0; row < rows; row++)
            {
                squares[row] = Math.Min(squares[row], Lengths.SquaredDistance(points.Row(row), added.Row(nearest[row])));
            }

            batch = Draw(points, squares, Math.Min(count - chosen, Math.Max(16, count / Batches)), random);
        }
    }

    /// <summary>At least one point, and at most <paramref name="wanted"/>.</summary>
    private static List<int> Draw(Matrix<float> points, float[] squares, int wanted, SeededRandom random)
    {
        double total = 0;
        double[] running = Array.ConvertAll(squares, square => total += square);
        if (!(total > 0))
        {
            // Every point is a seed already.
            return [.. Enumerable.Repeat(0, wanted)];
        }

        List<int> batch = [];
        for (int draw = 0; draw < DrawsPerSeed * wanted && batch.Count < wanted; draw++)
        {
            int place = Array.BinarySearch(running, random.NextDouble() * total);
            int row = Math.Min(place < 0 ? ~place : place, squares.Length - 1);
            double needed = random.NextDouble() * squares[row];
            if (batch.TrueForAll(seed => Lengths.SquaredDistance(points.Row(row), points.Row(seed)) > needed))
            {
                batch.Add(row);
            }
        }

        return batch;
    }
}
