namespace SahFast.Evaluation;

internal static class RowSelection
{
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
}
