using System.Globalization;
using System.Numerics.Tensors;
using SahFast.Evaluation;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>Finds the few rows that lie so far from the rest that least squares would serve them alone.</summary>
internal static class Outliers
{
    // Even lengths that are lognormal with σ = 1 pass this only twice in a million.
    private const double Factor = 10;
    private const int FewestRows = 16;
    private const int RowsForCentre = 31;
    private const int RowsForReach = 2048;
    private const int StripeRows = 2048;
    private const int MostNamed = 10;

    /// <summary>The rows that are ten times as far from the median as 99 in 100 are, ascending.</summary>
    public static int[] Find(ReadOnlyMemory<float> vectors, int dimension, Workers workers)
    {
        int count = vectors.Length / dimension;
        if (count < FewestRows)
        {
            return [];
        }

        float[] centre = Median(vectors.Span, dimension);
        float Distance(int row) => TensorPrimitives.Distance(vectors.Span.Slice(row * dimension, dimension), centre);
        float[] usual = [.. RowSelection.Evenly(count, RowsForReach).Select(Distance).Order()];
        double limit = Factor * usual[^(2 + (usual.Length / 100))];
        if (!(limit > 0))
        {
            return [];
        }

        var found = new int[Shapes.DivideUp(count, StripeRows)][];
        workers.For(found.Length, (stripe, _) =>
        {
            int first = stripe * StripeRows;
            found[stripe] = [.. Enumerable.Range(first, Math.Min(StripeRows, count - first)).Where(row => Distance(row) > limit)];
        });
        return [.. found.SelectMany(rows => rows)];
    }

    public static float[] Without(ReadOnlySpan<float> vectors, int dimension, int[] rows) =>
        RowSelection.Gather(vectors, dimension, [.. Enumerable.Range(0, vectors.Length / dimension).Except(rows)]);

    public static string Describe(long[] rows, bool leftOut)
    {
        string named = string.Join(", ", rows.Take(MostNamed)) + (rows.Length > MostNamed ? $" and {rows.Length - MostNamed} more" : "");
        string outcome = leftOut ? "left out of training" : "kept, which may spoil the codes of all the others";
        return string.Create(
            CultureInfo.InvariantCulture,
            $"{(rows.Length == 1 ? "row" : "rows")} {named} (counted from 0): over {Factor} times as far "
                + $"from the middle as nearly all the other training vectors, and {outcome}");
    }

    private static float[] Median(ReadOnlySpan<float> vectors, int dimension)
    {
        int[] rows = RowSelection.Evenly(vectors.Length / dimension, RowsForCentre);
        Matrix<float> columns = new Matrix<float>(RowSelection.Gather(vectors, dimension, rows), rows.Length, dimension).Transposed();
        var median = new float[dimension];
        for (int column = 0; column < dimension; column++)
        {
            columns.Row(column).Sort();
            median[column] = columns[column, rows.Length / 2];
        }

        return median;
    }
}
