using System.Runtime.CompilerServices;

namespace SahFast.Search.Segments;

/// <summary>
/// A segment's kept vectors, as rows of pages. A page may have rows that no slot uses, so that a merged segment can take over the
/// pages of its sources without copying them.
/// </summary>
internal sealed class VectorPages
{
    private readonly int _rowBytes;
    private readonly int _rowWidth;
    private readonly int[] _starts;
    private readonly Section? _only;

    /// <param name="rowBytes">The bytes of a vector.</param>
    /// <param name="pages">Each holds whole rows.</param>
    /// <param name="rows">Each slot's row, counted through the pages, packed; or empty, where that is the slot.</param>
    public VectorPages(int rowBytes, Section[] pages, Section rows)
    {
        (_rowBytes, Pages, Rows) = (rowBytes, pages, rows);
        _starts = new int[pages.Length + 1];
        for (int page = 0; page < pages.Length; page++)
        {
            _starts[page + 1] = _starts[page] + (pages[page].Length / rowBytes);
        }

        _rowWidth = PackedNumbers.WidthBelow(RowCount);
        _only = pages.Length == 1 && rows.Length == 0 ? pages[0] : null;
    }

    public static VectorPages None { get; } = new(0, [], Section.Empty);

    public Section[] Pages { get; }

    public Section Rows { get; }

    public int RowCount => _starts[^1];

    public static int RowsPerPage(int rowBytes) => ItemShape.SectionBytes / rowBytes;

    public int RowsIn(int page) => _starts[page + 1] - _starts[page];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Read(int slot) => PageOf(slot, out int row).Read(row * _rowBytes, _rowBytes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Prefetch(int slot, int bytes) => PageOf(slot, out int row).Prefetch(row * _rowBytes, bytes);

    /// <summary>A slot's page, and its row there.</summary>
    public (int Page, int Row) Locate(int slot)
    {
        int row = Rows.Length == 0 ? slot : PackedNumbers.ReadBelow(Rows, _rowWidth, slot, RowCount);
        int page = 0;
        for (int left = Pages.Length; left > 1; left -= left / 2)
        {
            page += _starts[page + (left / 2)] <= row ? left / 2 : 0;
        }

        return (page, row - _starts[page]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Section PageOf(int slot, out int row)
    {
        if (_only is not null)
        {
            row = slot;
            return _only;
        }

        (int page, row) = Locate(slot);
        return Pages[page];
    }
}

/// <summary>Collects vectors into full pages.</summary>
internal sealed class PageWriter(int rowBytes, int expectedRows, Scratch? scratch)
{
    private readonly List<Section> _pages = [];
    private SectionBuilder? _page;
    private int _rows;

    /// <summary>The next row, to be overwritten before the next call.</summary>
    public Span<byte> Take()
    {
        int pageRows = VectorPages.RowsPerPage(rowBytes);
        if (_rows % pageRows == 0)
        {
            _pages.AddRange(_page is null ? [] : [_page.Close()]);
            _page = new SectionBuilder(scratch, (long)Math.Min(pageRows, expectedRows - _rows) * rowBytes);
        }

        _rows++;
        return _page!.Take(rowBytes);
    }

    public Section[] Close() => _page is null ? [] : [.. _pages, _page.Close()];
}
