namespace SahFast.DataFiles.Parquet;

/// <summary>Steps through a column's values and nulls, with their levels, a page at a time.</summary>
internal sealed class LeafCursor(Leaf leaf, ColumnChunk[] chunks)
{
    private int _chunk;
    private int _nextPage;
    private long _rowsOfChunk;
    private byte[] _repetition = [];
    private byte[] _definition = [];
    private ReadOnlyMemory<byte> _fixed;
    private ReadOnlyMemory<byte>[] _varying = [];
    private int _count;
    private int _at;
    private int _value;

    public bool IsAtEnd => _at == _count && !LoadPage();

    /// <summary>How many of the optional or repeated levels around the next value are there.</summary>
    public int Definition => IsAtEnd ? throw Damage.Of("a column ends before its rows do") : _definition is [] ? 0 : _definition[_at];

    /// <summary>The depth of the list that the next value continues, or 0 where it starts a row.</summary>
    public int Repetition => IsAtEnd || _repetition is [] ? 0 : _repetition[_at];

    public object? Take()
    {
        bool isPresent = Definition == leaf.Definition;
        _rowsOfChunk += Repetition == 0 ? 1 : 0;
        _at++;
        return !isPresent ? null
            : leaf.CellOf(leaf.IsVarying ? _varying[_value++].Span : _fixed.Span.Slice(_value++ * leaf.StoredSize, leaf.StoredSize));
    }

    private bool LoadPage()
    {
        for (; _chunk < chunks.Length && _nextPage == chunks[_chunk].Pages.Length; (_chunk, _nextPage, _rowsOfChunk) = (_chunk + 1, 0, 0))
        {
            Damage.Unless(_rowsOfChunk == chunks[_chunk].Rows, "a column does not have the rows of its row group");
        }

        if (_chunk == chunks.Length)
        {
            return false;
        }

        ColumnChunk chunk = chunks[_chunk];
        Page page = chunk.Pages[_nextPage++];
        Damage.Unless(leaf.StoredSize > 0, "a column's values have no size");
        Damage.Unless(leaf.Repetition > 0 || chunk.Count == chunk.Rows, "a column does not have the rows of its row group");
        (_repetition, _definition, PageBytes values) = chunk.Load(page);
        (_count, _at, _value) = (page.Count, 0, 0);
        int present = _definition is [] ? _count : _definition.AsSpan().Count((byte)leaf.Definition);
        _varying = present > 0 && leaf.IsVarying ? chunk.DecodeVarying(page, present, values) : [];
        _fixed = present > 0 && !leaf.IsVarying ? chunk.DecodeFixed(page, present, values) : default;
        return true;
    }
}
