namespace SahFast.Formats.Text;

/// <summary>Vectors held as the bytes of their floats, as <c>array.tobytes()</c> and base64 embeddings are.</summary>
internal static class PackedFloats
{
    /// <summary>
    /// The floats that the bytes plainly are, if any. A float's last byte holds its exponent, which keeps to a narrow range, while
    /// its low bytes are noise or zero. So the bytes that keep to such a range show the size.
    /// </summary>
    public static ElementType? Guess(IReadOnlyList<byte[]> rows)
    {
        bool AreExponents(int size, int position, int least, int most)
        {
            int[] seen = [.. rows.SelectMany(row => row.Take(4096).Where((_, at) => at % size == position))
                .Select(value => value & 0x7F).Where(value => value != 0)];
            return seen.Length > 0 && seen.Count(value => value >= least && value <= most) >= 0.97 * seen.Length;
        }

        bool Divides(int size) => rows.All(row => row.Length % size == 0);
        bool AreSingles(int size, int position) => AreExponents(size, position, 0x31, 0x49);
        bool AreHalves(int position) => AreExponents(4, position, 0x04, 0x5B);

        // Few values pass for halves by chance.
        bool areMany = rows.Sum(row => (long)row.Length) >= 64;
        return rows.Count == 0 || !Divides(2) ? null
            : areMany && AreSingles(4, 1) && AreSingles(4, 3) ? ElementType.BFloat16
            : areMany && AreHalves(1) && AreHalves(3) ? ElementType.Of<Half>()
            : Divides(8) && AreExponents(8, 7, 0x3D, 0x41) && !AreSingles(8, 3) && areMany ? ElementType.Of<double>()
            : Divides(4) && AreSingles(4, 3) ? ElementType.Float32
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
