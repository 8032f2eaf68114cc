using System.Runtime.CompilerServices;

namespace SahFast.DataFiles.Parquet;

/// <summary>One column of one row group. Its page headers are walked when it is first read.</summary>
internal sealed class ColumnChunk
{
    private readonly ParquetFile _file;
    private readonly Leaf _leaf;
    private readonly ThriftStruct _metadata;
    private readonly Lazy<(Page? Dictionary, Page[] Data)> _pages;

    public ColumnChunk(ParquetFile file, Leaf leaf, ThriftStruct metadata, long firstRow, long rows)
    {
        _file = file;
        _leaf = leaf;
        _metadata = metadata;
        _pages = new(WalkPages);
        FirstRow = firstRow;
        Rows = rows;
    }

    public long FirstRow { get; }

    public long Rows { get; }

    /// <summary>Its values, among which a null or an empty list counts as one.</summary>
    public long Count => _metadata.Required(5);

    public Page[] Pages => _pages.Value.Data;

    private Page Dictionary => _pages.Value.Dictionary ?? throw Damage.Of("a dictionary is missing");

    public (byte[] Repetition, byte[] Definition, PageBytes Values) Load(Page page) => page.Load(_file, _leaf, _metadata.Required(4));

    public ReadOnlyMemory<byte> DecodeFixed(Page page, int count, PageBytes values) => PageValues.Fixed(page, count, values, _leaf, () =>
        _file.Cache.Get(Dictionary, Dictionary.Bytes, () => new StrongBox<ReadOnlyMemory<byte>>(
            DecodeFixed(Dictionary, Dictionary.Count, Load(Dictionary).Values))).Value);

    public ReadOnlyMemory<byte>[] DecodeVarying(Page page, int count, PageBytes values) => PageValues.Varying(page, count, values, () =>
        _file.Cache.Get(Dictionary, Dictionary.Bytes, () => DecodeVarying(Dictionary, Dictionary.Count, Load(Dictionary).Values)));

    private (Page?, Page[]) WalkPages()
    {
        long offset = _metadata.Required(9);
        if (_metadata.Number(11) is > 0 and long dictionaryOffset)
        {
            offset = Math.Min(offset, dictionaryOffset);
        }

        Page? dictionary = null;
        List<Page> pages = [];
        for (long first = 0; first < Count;)
        {
            Damage.Unless(offset < _file.Length, "a page lies past its end");
            (ThriftStruct header, long body) = _file.ReadHeader(offset);
            var page = new Page(header, body, first);
            Damage.Unless(page.End <= _file.Length && page.Bytes <= _metadata.Required(6), "a page claims more than its column holds");
            offset = page.End;
            if (page.IsDictionary)
            {
                dictionary = page;
            }
            else if (page.Count > 0)
            {
                first += page.Count;
                Damage.Unless(first <= Count, "a page claims more values than its column holds");
                pages.Add(page);
            }
        }

        return (dictionary, [.. pages]);
    }
}
