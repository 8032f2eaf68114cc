using SahFast.Formats;

namespace SahFast.DataFiles.Cells;

/// <summary>Vectors that are put together a row at a time: lists of decimals, and those of Spark ML.</summary>
/// <param name="name">The column.</param>
/// <param name="expand">Gives the rows, or null where <paramref name="plain"/> holds them as they are.</param>
/// <param name="plain">A column to read in place.</param>
internal sealed class ExpandedColumn(string name, Func<IEnumerable<float[]>?> expand, DataColumn? plain = null) : DataColumn
{
    public override string Name => name;

    public override Type? ValueType => typeof(double);

    public override bool HoldsArrays => true;

    private DataColumn Plain => plain ?? throw new InvalidDataException("holds lists of decimals, which are read only as vectors");

    public static ExpandedColumn OfDecimals(ICellFile file, string name) =>
        new(name, () => file.ReadCells(name).Select((cell, row) => Cell.VectorOf(cell, row)));

    /// <summary>Spark keeps each row dense (type 1) or sparse (type 0), whichever is shorter.</summary>
    public static IEnumerable<DataColumn> OfSpark(ICellFile file, IReadOnlyList<DataColumn> columns) =>
        from values in columns
        where values.Name.EndsWith(".values", StringComparison.Ordinal) && values.ValueType == typeof(double)
        let name = values.Name[..^".values".Length]
        where ((string[])["type", "size", "indices", "values"]).All(member => file.CellNames.Contains($"{name}.{member}"))
        select new ExpandedColumn(
            name, () => file.ReadCells($"{name}.type").All(type => type is 1L) ? null : file.ReadCells(name).Select(Densify), values);

    public override long[] GetShape() => Plain.GetShape();

    public override void Read(long firstRow, Span<byte> destination) => Plain.Read(firstRow, destination);

    public override IEnumerable<string> ReadText() => Plain.ReadText();

    internal override IEnumerable<float[]>? Expand() => expand();

    private static float[] Densify(object? cell, int row)
    {
        var members = cell as OrderedDictionary<string, object?>;
        float[] values = Cell.VectorOf(members?["values"], row);
        if (members!["type"] is 1L)
        {
            return values;
        }

        if (members["size"] is not long size || size is < 1 or > Limits.MaxDimension || members["indices"] is not List<object?> indices
            || indices.Count != values.Length || !indices.TrueForAll(index => index is long at && at >= 0 && at < size))
        {
            throw new InvalidDataException(
                $"row {row} (counted from 0) is a sparse vector that is damaged, or has over {Limits.MaxDimension} dimensions");
        }

        var dense = new float[size];
        for (int at = 0; at < values.Length; at++)
        {
            dense[(long)indices[at]!] = values[at];
        }

        return dense;
    }
}
