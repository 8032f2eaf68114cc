using System.Buffers;
using System.Numerics;
using SahFast.Search;
using SahFast.VectorData.Storage;

namespace SahFast.VectorData.Filters;

/// <summary>The rows of a table that pass a condition, as a bit for each id.</summary>
internal sealed class Selection : IDisposable
{
    // Scoring each allowed item beats scanning for them up to about this many for each √item, on 60,000 to a million items.
    private const double DirectPerRoot = 12;

    private readonly RowTable _table;
    private readonly ulong[] _bits;
    private readonly int _words;
    private readonly int _count;

    public Selection(RowTable table, Condition condition)
    {
        _table = table;
        _words = table.Pages.Length * RowTable.PageWords;
        _bits = ArrayPool<ulong>.Shared.Rent(_words);
        for (int page = 0; page < table.Pages.Length; page++)
        {
            Span<ulong> bits = _bits.AsSpan(page * RowTable.PageWords, RowTable.PageWords);
            table.Pages[page].Live.CopyTo(bits);
            condition.Narrow(table, page, bits);
            foreach (ulong word in bits)
            {
                _count += BitOperations.PopCount(word);
            }
        }
    }

    public int Count => _count;

    /// <summary>Ascending.</summary>
    public long[] ToIds()
    {
        long[] ids = new long[_count];
        int count = 0;
        for (int word = 0; word < _words; word++)
        {
            for (ulong left = _bits[word]; left != 0; left &= left - 1)
            {
                ids[count++] = (word * 64L) + BitOperations.TrailingZeroCount(left);
            }
        }

        return ids;
    }

    /// <summary>The quickest way to keep a search to these rows. It is good until the selection is disposed.</summary>
    public SearchOptions ToOptions() =>
        _count == _table.Count ? default
        : _count <= DirectPerRoot * Math.Sqrt(_table.Count) ? new SearchOptions { Allowed = new IdSet(ToIds()) }
        : new SearchOptions { Filter = Contains };

    public void Dispose() => ArrayPool<ulong>.Shared.Return(_bits);

    private bool Contains(long id) => id >> 6 < _words && (_bits[id >> 6] & (1UL << (int)id)) != 0;
}
