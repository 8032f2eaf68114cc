using System.Runtime.CompilerServices;

namespace SahFast.Search.Segments;

/// <summary>Numbers of one width, up to 63 bits, laid end to end in 64-bit words from the lowest bit up.</summary>
internal static class PackedNumbers
{
    private const string Outside = "an item lies outside its segment";

    public static int Words(int count, int width) => (int)((((long)count * width) + 63) / 64);

    public static int WidthFor(ulong largest) => 64 - (int)ulong.LeadingZeroCount(largest);

    /// <summary>The width of the numbers below <paramref name="count"/>.</summary>
    public static int WidthBelow(int count) => WidthFor((ulong)count - 1);

    public static long Bytes(int count, int width) => Words(count, width) * (long)sizeof(ulong);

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

    /// <summary>One of the numbers below <paramref name="count"/>, as a slot or a position is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int ReadBelow(Section section, int width, int index, int count) =>
        Read(section, width, index) is var value && value < (ulong)count ? (int)value : throw section.Damage(Outside);

    /// <summary>The same for consecutive numbers.</summary>
    public static void ReadBelow(Section section, int width, int first, int count, Span<int> values)
    {
        if (width == 0 || values.IsEmpty)
        {
            values.Clear();
            return;
        }

        long bit = (long)first * width;
        ReadOnlySpan<ulong> words = section.Read<ulong>((int)(bit >> 6), (int)(((bit & 63) + ((long)values.Length * width) + 63) >> 6));
        bit &= 63;
        foreach (ref int value in values)
        {
            int shift = (int)(bit & 63);
            ulong both = (words[(int)(bit >> 6)] >> shift) | (words[(int)((bit + width - 1) >> 6)] << 1 << (63 - shift));
            value = (int)(both & ((1UL << width) - 1));
            bit += (uint)value < (uint)count ? width : throw section.Damage(Outside);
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

/// <summary>Collects <see cref="PackedNumbers"/> in order.</summary>
internal sealed class PackedWriter(int width, Scratch? scratch)
{
    private readonly SectionBuilder _words = new(scratch);
    private ulong _word;
    private int _bits;

    public static Section Write(ReadOnlySpan<int> values, int width, Scratch? scratch)
    {
        var writer = new PackedWriter(width, scratch);
        writer.Append(values);
        return writer.Close();
    }

    public void Append(params ReadOnlySpan<int> values)
    {
        foreach (int value in values)
        {
            _word |= (ulong)value << _bits;
            if ((_bits += width) >= 64)
            {
                _words.Append(_word);
                _bits -= 64;
                _word = (ulong)value >> (width - _bits);
            }
        }
    }

    public Section Close()
    {
        if (_bits > 0)
        {
            _words.Append(_word);
        }

        return _words.Close();
    }
}
