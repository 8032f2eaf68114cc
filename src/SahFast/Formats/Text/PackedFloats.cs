namespace SahFast.Formats.Text;

/// <summary>Vectors held as the bytes of their floats, as <c>array.tobytes()</c> and base64 embeddings are.</summary>
internal static class PackedFloats
{
    // The last byte, less its sign, of values of an ordinary size.
    private static readonly (int, int) Halves = (0x04, 0x5B);
    private static readonly (int, int) Singles = (0x31, 0x49);
    private static readonly (int, int) Doubles = (0x3D, 0x41);

    /// <summary>
    /// The floats that the bytes plainly are, if any. A float's last byte holds its exponent, which keeps to a narrow range, while
    /// its low bytes are noise or zero. So the bytes that keep to such a range show the size.
    /// </summary>
    public static ElementType? Guess(IReadOnlyList<byte[]> rows)
    {
        int[] Seen(int size, int position) => [.. rows.SelectMany(row => row.Take(4096).Where((_, at) => at % size == position))
            .Select(value => value & 0x7F).Where(value => value != 0)];

        // Low bytes that are mostly zero may keep to a range too, but are fewer than the last ones.
        bool AreExponents(int size, int position, (int Least, int Most) range) => Seen(size, position) is [_, ..] seen
            && seen.Length >= 0.8 * Seen(size, size - 1).Length
            && seen.Count(value => value >= range.Least && value <= range.Most) >= 0.97 * seen.Length;

        bool Divides(int size) => rows.All(row => row.Length % size == 0);

        // Few values pass for another type by chance.
        bool areMany = rows.Sum(row => (long)row.Length) >= 64;
        return !Divides(2) ? null
            : areMany && Divides(8) && AreExponents(8, 7, Doubles) && !AreExponents(8, 3, Singles) ? ElementType.Of<double>()
            : areMany && AreExponents(4, 1, Singles) && AreExponents(4, 3, Singles) ? ElementType.BFloat16
            : areMany && AreExponents(4, 1, Halves) && AreExponents(4, 3, Halves) ? ElementType.Of<Half>()
            : Divides(4) && AreExponents(4, 3, Singles) ? ElementType.Float32
            : null;
    }

    public static void AddTo(ParsedRows rows, byte[] bytes, ElementType type, long place)
    {
        var values = new float[bytes.Length % type.Size == 0
            ? bytes.Length / type.Size
            : throw rows.Error(place, $"its {bytes.Length} bytes are not a whole number of {type} values")];
        type.Convert<float>(bytes, values);
        rows.AddRow(values, place);
    }
}
