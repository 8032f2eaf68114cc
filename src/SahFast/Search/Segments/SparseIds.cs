using System.Numerics;

namespace SahFast.Search.Segments;

/// <summary>
/// Ascending ids with gaps, in Elias–Fano code: about 2.5 bits an id, and one more for each doubling of the mean gap.
/// What is coded is the number of ids skipped before each slot. docs/index-format.md has the layout.
/// </summary>
internal readonly struct SparseIds
{
    private const int SlotsPerSample = 64;

    private readonly long _firstId;
    private readonly int _lowWidth;
    private readonly int _highStart;
    private readonly int _samplesStart;

    public SparseIds(int slots, long firstId, long lastId)
    {
        ulong skipped = unchecked((ulong)(lastId - firstId - (slots - 1)));
        _firstId = firstId;
        _lowWidth = Math.Max(0, PackedNumbers.WidthFor(skipped) - PackedNumbers.WidthFor((ulong)slots));
        _highStart = PackedNumbers.Words(slots, _lowWidth);
        _samplesStart = _highStart + PackedNumbers.Words(slots + (int)(skipped >> _lowWidth), 1);
        Bytes = (_samplesStart * sizeof(ulong)) + ((slots + SlotsPerSample - 1) / SlotsPerSample * sizeof(uint));
    }

    public int Bytes { get; }

    public static Section Write(ReadOnlySpan<long> ids)
    {
        var layout = new SparseIds(ids.Length, ids[0], ids[^1]);
        var section = MemorySection.Allocate(layout.Bytes);
        Span<ulong> words = section.As<ulong>();
        Span<uint> samples = section.As<uint>()[(2 * layout._samplesStart)..];
        for (int slot = 0; slot < ids.Length; slot++)
        {
            ulong skipped = unchecked((ulong)(ids[slot] - ids[0] - slot));
            int one = slot + (int)(skipped >> layout._lowWidth);
            PackedNumbers.Write(words, layout._lowWidth, slot, skipped);
            words[layout._highStart + (one / 64)] |= 1UL << one;
            if (slot % SlotsPerSample == 0)
            {
                samples[slot / SlotsPerSample] = (uint)one;
            }
        }

        return section;
    }

    public long Read(Section section, int slot)
    {
        ulong high = (ulong)(FindOne(section, slot) - slot);
        return unchecked(_firstId + slot + (long)((high << _lowWidth) | PackedNumbers.Read(section, _lowWidth, slot)));
    }

    private long FindOne(Section section, int slot)
    {
        uint sample = section.Read<uint>((2 * _samplesStart) + (slot / SlotsPerSample), 1)[0];
        int onesBefore = slot % SlotsPerSample;
        ulong mask = ulong.MaxValue << (int)(sample % 64);
        for (int word = (int)(sample / 64); word < _samplesStart - _highStart; word++, mask = ulong.MaxValue)
        {
            ulong ones = section.Read<ulong>(_highStart + word, 1)[0] & mask;
            if (onesBefore < BitOperations.PopCount(ones))
            {
                return (64L * word) + PlaceOfOne(ones, onesBefore);
            }

            onesBefore -= BitOperations.PopCount(ones);
        }

        throw section.Damage("its ids end too soon");
    }

    private static int PlaceOfOne(ulong ones, int onesBefore)
    {
        int place = 0;
        for (int half = 32; half > 0; half /= 2)
        {
            int inLowerHalf = BitOperations.PopCount((ones >> place) & ((1UL << half) - 1));
            int isAbove = ~((onesBefore - inLowerHalf) >> 31);
            onesBefore -= inLowerHalf & isAbove;
            place += half & isAbove;
        }

        return place;
    }
}
