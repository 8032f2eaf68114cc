namespace SahFast.Formats;

internal static class BitOrder
{
    private static ReadOnlySpan<byte> ReversedNibbles => [0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15];

    /// <summary>Turns codes from NumPy's order (high bit first) to Faiss's (low bit first), or back.</summary>
    public static void Reverse(Span<byte> codes)
    {
        foreach (ref byte value in codes)
        {
            value = (byte)((ReversedNibbles[value & 15] << 4) | ReversedNibbles[value >> 4]);
        }
    }
}
