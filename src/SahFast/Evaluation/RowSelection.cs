using SahFast.LinearAlgebra;

namespace SahFast.Evaluation;

internal static class RowSelection
{
    /// <summary>An evenly spaced choice of <paramref name="count"/> rows, or all of them: many sets are stored class by class.</summary>
    public static int[] Evenly(int rows, int count) =>
        [.. Enumerable.Range(0, Math.Min(rows, count)).Select(at => (int)((long)at * rows / Math.Min(rows, count)))];

    /// <summary>A copy of the chosen rows of a row-major array.</summary>
    public static T[] Gather<T>(ReadOnlySpan<T> values, int width, ReadOnlySpan<int> rows)
    {
        var gathered = new T[checked(rows.Length * width)];
        for (int row = 0; row < rows.Length; row++)
        {
            values.Slice(rows[row] * width, width).CopyTo(gathered.AsSpan(row * width));
        }

        return gathered;
    }

    /// <summary>A copy of the chosen rows.</summary>
    public static Matrix<T> Select<T>(this Matrix<T> matrix, ReadOnlySpan<int> rows)
        where T : unmanaged => new(Gather<T>(matrix.Data, matrix.Columns, rows), rows.Length, matrix.Columns);
}
