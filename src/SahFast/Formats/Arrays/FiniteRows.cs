namespace SahFast.Formats;

internal static class FiniteRows
{
    // Each piece is checked while it is still in cache.
    private const int PieceValues = 1 << 16;

    /// <summary>Reads rows of <paramref name="columns"/> values, and names the file and row of any that is not finite.</summary>
    public static void ReadFinite(this NumericArray array, long firstRow, int columns, Span<float> destination)
    {
        int step = Math.Max(1, PieceValues / columns) * columns;
        for (long row = firstRow; !destination.IsEmpty; row += step / columns)
        {
            Span<float> piece = destination[..Math.Min(step, destination.Length)];
            array.ReadValues(row * columns, piece);
            array.RequireFinite(piece, columns, row);
            destination = destination[piece.Length..];
        }
    }

    /// <summary>As <see cref="Finite.Require"/>, naming the file, and the set if there is one.</summary>
    public static void RequireFinite(this NumericArray array, ReadOnlySpan<float> rows, int columns, long firstRow, int? set = null)
    {
        try
        {
            Finite.Require(rows, columns, firstRow);
        }
        catch (InvalidDataException exception)
        {
            bool narrowed = array.Type.Size == 8 && exception.Message.Contains("infinity", StringComparison.Ordinal);
            string place = set is null ? "" : $"in set {set}, ";
            throw array.Path.Error($"{place}{exception.Message}{(narrowed ? ", or a number too large for float32" : "")}");
        }
    }
}
