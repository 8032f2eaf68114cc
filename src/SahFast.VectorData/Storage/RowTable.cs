using SahFast.VectorData.Values;

namespace SahFast.VectorData.Storage;

/// <summary>The records at one moment, by id. A change copies only the pages that it touches.</summary>
internal sealed class RowTable
{
    public const int PageRows = 2048;
    public const int PageWords = PageRows / 64;

    // Of a record with more data than this, only the header stays in memory.
    private const int ResidentBytes = 1024;

    private RowTable(Page[] pages, int count, long removals)
    {
        Pages = pages;
        Count = count;
        Removals = removals;
    }

    public static RowTable Empty { get; } = new([], 0, 0);

    public Page[] Pages { get; }

    public int Count { get; }

    /// <summary>Differs between two tables if a row was removed on the way from one to the other.</summary>
    public long Removals { get; }

    /// <summary>What <see cref="ResidentPart"/> made of the record, or null if there is none.</summary>
    public byte[]? this[long id] => (ulong)id / PageRows < (ulong)Pages.Length ? Pages[id / PageRows].Rows[id % PageRows] : null;

    public static byte[] ResidentPart(ReadOnlySpan<byte> row) =>
        row[..(Row.DataEnd(row) <= ResidentBytes ? Row.DataEnd(row) : Row.HeaderBytes)].ToArray();

    /// <summary>Sets rows, and with null removes them.</summary>
    public RowTable With(IEnumerable<(int Id, byte[]? Row)> rows)
    {
        List<Page> pages = [.. Pages];
        int count = Count;
        long removals = Removals;
        foreach ((int id, byte[]? row) in rows)
        {
            (int number, int slot) = Math.DivRem(id, PageRows);
            while (pages.Count <= number)
            {
                pages.Add(new Page(new byte[PageRows][], new ulong[PageWords]));
            }

            if (number < Pages.Length && pages[number] == Pages[number])
            {
                pages[number] = new Page([.. Pages[number].Rows], [.. Pages[number].Live]);
            }

            Page page = pages[number];
            count += (row is null ? 0 : 1) - (page.Rows[slot] is null ? 0 : 1);
            removals += row is null ? 1 : 0;
            page.Rows[slot] = row;
            page.Live[slot / 64] = row is null ? page.Live[slot / 64] & ~(1UL << slot) : page.Live[slot / 64] | (1UL << slot);
        }

        return new RowTable([.. pages], count, removals);
    }

    /// <summary>Consecutive ids. It never changes once its table is made.</summary>
    internal sealed class Page(byte[]?[] rows, ulong[] live)
    {
        public byte[]?[] Rows => rows;

        /// <summary>A bit for each row that is not null.</summary>
        public ulong[] Live => live;
    }
}
