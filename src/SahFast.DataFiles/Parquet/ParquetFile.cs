using System.Buffers.Binary;
using SahFast.DataFiles.Cells;
using SahFast.Formats;

namespace SahFast.DataFiles.Parquet;

/// <summary>
/// A Parquet file, read a page at a time. A row group is no unit for memory: writers put a million rows in one, which
/// is gigabytes of vectors.
/// </summary>
internal sealed class ParquetFile : DataFile, ICellFile
{
    public const int MaxFooterBytes = 64 << 20;

    private const int TailBytes = 8;

    private readonly Lock _gate = new();
    private readonly BufferedStream _content;
    private readonly ParquetColumn[] _leaves;
    private readonly SchemaNode[] _members;

    public ParquetFile(Stream content)
    {
        _content = new BufferedStream(content, 512);
        ThriftStruct footer = ReadFooter();
        List<Leaf> leaves = [];
        _members = [.. SchemaNode.Parse(footer.Children(2), leaves).Members];
        (long Rows, ThriftStruct[] Chunks)[] groups = [.. footer.Children(4).Select(group => (group.Required(3), group.Children(1)))];
        Damage.Unless(groups.All(group => group.Chunks.Length == leaves.Count), "a row group does not match the schema");
        Damage.Unless(groups.Sum(group => (double)group.Rows) == footer.Required(3), "its row groups do not add up to its rows");
        _leaves = [.. leaves.Select((leaf, column) => new ParquetColumn(leaf, Cache, () => ChunksOf(leaf, column, groups)))];
        bool ListsDecimals(int column) => leaves[column] is { IsDecimal: true, Repetition: 1 } leaf && CellNames.Contains(leaf.Name);
        DataColumn[] columns =
            [.. _leaves.Select((leaf, column) => ListsDecimals(column) ? ExpandedColumn.OfDecimals(this, leaf.Name) : (DataColumn)leaf)];
        Columns = [.. columns, .. ExpandedColumn.OfSpark(this, columns)];
    }

    public override IReadOnlyList<DataColumn> Columns { get; }

    public PageCache Cache { get; } = new();

    public long Length => _content.Length;

    public IEnumerable<string> CellNames => _members.Select(member => member.Name);

    public IEnumerable<object?> ReadCells(string name)
    {
        SchemaNode node = _members.First(member => member.Name == name);
        var cursors = new LeafCursor[_leaves.Length];
        for (int leaf = node.FirstLeaf; leaf < node.FirstLeaf + node.Leaves; leaf++)
        {
            cursors[leaf] = _leaves[leaf].OpenCursor();
        }

        while (!cursors[node.FirstLeaf].IsAtEnd)
        {
            yield return node.Read(cursors);
        }
    }

    public byte[] Read(long offset, int count)
    {
        byte[] bytes = GC.AllocateUninitializedArray<byte>(count);
        lock (_gate)
        {
            _content.Position = offset;
            _content.ReadExactly(bytes);
        }

        return bytes;
    }

    /// <summary>The page header at an offset, and where its page starts.</summary>
    public (ThriftStruct Header, long Body) ReadHeader(long offset)
    {
        lock (_gate)
        {
            _content.Position = offset;
            return (ThriftStruct.Read(_content), _content.Position);
        }
    }

    protected override void Dispose(bool disposing)
    {
        _content.Dispose();
        base.Dispose(disposing);
    }

    private ThriftStruct ReadFooter()
    {
        byte[] tail = Length >= 4 + TailBytes ? Read(Length - TailBytes, TailBytes) : [];
        if (tail.AsSpan().EndsWith("PARE"u8))
        {
            throw new InvalidDataException("is an encrypted Parquet file; write it without encryption");
        }

        Damage.Unless(tail.AsSpan().EndsWith("PAR1"u8), "it has no footer");
        uint length = BinaryPrimitives.ReadUInt32LittleEndian(tail);
        Damage.Unless(length <= Length - TailBytes, "its footer claims more than it holds");
        return length <= MaxFooterBytes
            ? ThriftStruct.Read(new MemoryStream(Read(Length - TailBytes - length, (int)length)))
            : throw new InvalidDataException($"has a footer over the limit of {MaxFooterBytes >> 20} MiB; write larger row groups");
    }

    private ColumnChunk[] ChunksOf(Leaf leaf, int column, (long Rows, ThriftStruct[] Chunks)[] groups)
    {
        List<ColumnChunk> chunks = [];
        long firstRow = 0;
        foreach ((long rows, ThriftStruct[] ofGroup) in groups.Where(group => group.Rows > 0))
        {
            ThriftStruct metadata = ofGroup[column].Child(3) is { } own && string.IsNullOrEmpty(ofGroup[column].Text(1))
                ? own
                : throw new InvalidDataException("has a column that is encrypted, or kept in another file");
            chunks.Add(new ColumnChunk(this, leaf, metadata, firstRow, rows));
            firstRow += rows;
        }

        return [.. chunks];
    }
}
