namespace SahFast.Search.Segments;

/// <summary>Numbers of one width, up to 63 bits, laid end to end in 64-bit words from the lowest bit up.</summary>
internal static class PackedNumbers
{
    public static int Words(int count, int width) => (int)((((long)count * width) + 63) / 64);

    public static int WidthFor(ulong largest) => 64 - (int)ulong.LeadingZeroCount(largest);

    /// <summary>Sets a number that is still zero to the low bits of <paramref name="value"/>.</summary>
    public static void Write(Span<ulong> words, int width, int index, ulong value)
    {
        long bit = (long)index * width;
        (int word, int shift) = ((int)(bit / 64), (int)(bit % 64));
        value &= (1UL << width) - 1;
        if (value != 0)
        {
            words[word] |= value << shift;
            if (shift + width > 64)
            {
                words[word + 1] |= value >> (64 - shift);
            }
        }
    }

    public static ulong Read(Section section, int width, int index)
    {
        if (width == 0)
        {
            return 0;
        }

        long bit = (long)index * width;
        int shift = (int)(bit & 63);
        ReadOnlySpan<ulong> words = section.Read<ulong>((int)(bit >> 6), (shift + width + 63) >> 6);

        // Where the number ends within its first word, the second term falls outside the mask.
        return ((words[0] >> shift) | (words[^1] << 1 << (63 - shift))) & ((1UL << width) - 1);
    }
}
