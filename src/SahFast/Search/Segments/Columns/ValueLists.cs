using SahFast.LinearAlgebra;

namespace SahFast.Search.Segments;

/// <summary>Distinct keys in ascending order, each with the ascending positions of the items that have it.</summary>
/// <param name="Slots">The segment's.</param>
/// <param name="Count">The number of keys.</param>
/// <param name="Total">The number of positions in all the lists.</param>
/// <param name="Keys">Without ends where all are of one length.</param>
/// <param name="Starts">Where each key's list starts, and the total; empty where each list has one position.</param>
/// <param name="Positions">The lists, packed.</param>
internal sealed record ValueLists(int Slots, int Count, int Total, ByteRuns Keys, Section Starts, Section Positions)
{
    private readonly int _width = PackedNumbers.WidthBelow(Slots);
    private readonly int _keyBytes = Keys.Bytes.Length / Math.Max(1, Count);

    public IEnumerable<Section> Sections => [Keys.Ends, Keys.Bytes, Starts, Positions];

    public ReadOnlySpan<byte> KeyAt(int key) => Keys.IsEmpty ? Keys.Bytes.Read(key * _keyBytes, _keyBytes) : Keys[key];

    public void PrefetchKey(int key) =>
        Keys.Bytes.Prefetch(Keys.IsEmpty ? key * _keyBytes : key == 0 ? 0 : Keys.Ends.Read<int>(key - 1, 1)[0], 2 * Simd.CacheLine);

    /// <summary>The number of keys below <paramref name="key"/>.</summary>
    public int Below(ReadOnlySpan<byte> key)
    {
        int low = 0;
        for (int high = Count; low < high;)
        {
            int middle = (low + high) / 2;
            (low, high) = KeyAt(middle).SequenceCompareTo(key) < 0 ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    /// <summary>Where the lists of consecutive keys lie among all the positions.</summary>
    public (int First, int End) EntriesOf(int firstKey, int endKey)
    {
        (int first, int end) = Starts.Length == 0 ? (firstKey, endKey) : (Starts.Read<int>(firstKey, 1)[0], Starts.Read<int>(endKey, 1)[0]);
        return (uint)first <= (uint)end && (uint)end <= (uint)Total ? (first, end) : throw Starts.Damage("a field's list lies outside it");
    }

    public int PositionAt(int entry) => PackedNumbers.ReadBelow(Positions, _width, entry, Slots);

    public void ReadPositions(int firstEntry, Span<int> positions) =>
        PackedNumbers.ReadBelow(Positions, _width, firstEntry, Slots, positions);

    /// <summary>A key's list, in a buffer that is replaced if it is too short.</summary>
    public Span<int> ListOf(int key, ref int[] buffer)
    {
        (int first, int end) = EntriesOf(key, key + 1);
        Span<int> list = Buffers.Take(ref buffer, end - first);
        ReadPositions(first, list);
        return list;
    }
}

/// <summary>Collects <see cref="ValueLists"/>, key after key.</summary>
internal sealed class ValueListWriter(int slots, Scratch? scratch)
{
    private readonly ByteRunWriter _keys = new(scratch);
    private readonly SectionBuilder _starts = new(scratch);
    private readonly PackedWriter _positions = new(PackedNumbers.WidthBelow(slots), scratch);
    private int _count;
    private int _total;
    private int _keyBytes;

    public void Append(ReadOnlySpan<byte> key, ReadOnlySpan<int> positions)
    {
        _keyBytes = _count++ == 0 || key.Length == _keyBytes ? key.Length : -1;
        _keys.Append(key);
        _starts.Append(_total);
        _positions.Append(positions);
        _total = checked(_total + positions.Length);
    }

    public ValueLists Close()
    {
        _starts.Append(_total);
        (ByteRuns keys, Section starts) = (_keys.Close(), _starts.Close());
        keys = _keyBytes < 0 ? keys : keys with { Ends = Section.Empty };
        return new ValueLists(slots, _count, _total, keys, _total == _count ? Section.Empty : starts, _positions.Close());
    }
}
