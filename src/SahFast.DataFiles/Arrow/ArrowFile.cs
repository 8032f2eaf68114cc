using Apache.Arrow.Types;
using SahFast.DataFiles.Cells;
using SahFast.Formats;
using Field = Apache.Arrow.Field;

namespace SahFast.DataFiles.Arrow;

/// <summary>The columns of an Arrow file, and the members of its structs.</summary>
internal sealed class ArrowFile : DataFile, ICellFile
{
    private readonly ArrowBatches _batches;
    private readonly List<ArrowColumn> _members = [];

    public ArrowFile(Stream content)
    {
        _batches = new ArrowBatches(content);
        Collect(_batches.Schema.FieldsList, "", [], new PageCache());
        DataColumn[] leaves = [.. _members.Where(member => !member.IsStruct)
            .Select(member => member.ListsDecimals ? ExpandedColumn.OfDecimals(this, member.Name) : (DataColumn)member)];
        Columns = [.. leaves, .. ExpandedColumn.OfSpark(this, leaves)];
    }

    public override IReadOnlyList<DataColumn> Columns { get; }

    public IEnumerable<string> CellNames => _members.Select(member => member.Name);

    public IEnumerable<object?> ReadCells(string name) => _members.First(member => member.Name == name).ReadCells();

    protected override void Dispose(bool disposing)
    {
        _batches.Dispose();
        base.Dispose(disposing);
    }

    private void Collect(IReadOnlyList<Field> fields, string prefix, int[] path, PageCache cache)
    {
        foreach ((int at, Field field) in fields.Index())
        {
            _members.Add(new ArrowColumn(_batches, cache, prefix + field.Name, field, [.. path, at]));
            if (field.DataType is StructType members)
            {
                Collect(members.Fields, $"{prefix}{field.Name}.", [.. path, at], cache);
            }
        }
    }
}
