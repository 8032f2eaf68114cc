using SahFast.Storage;

namespace SahFast.Formats;

/// <summary>A <see cref="DataFile"/> as the engine reads it: as an array or a list, with its path in every error.</summary>
internal sealed class ColumnFile : IDisposable
{
    private readonly ByteSource _source;
    private readonly ReadOptions _options;
    private readonly DataFile _file;

    /// <summary>Takes over <paramref name="source"/>.</summary>
    public ColumnFile(DataFormat format, ByteSource source, InputPath path, ReadOptions options)
    {
        _source = source;
        _options = options;
        Path = path;
        _file = Blame(path, () => format.Open(new SourceStream(source), source.IsSpooled ? null : SystemPath.Full(path.File)));
        Fields = [.. _file.Columns.Select(column => new Field(column.Name, column.HoldsArrays && column.NumberType is not null))];
    }

    public InputPath Path { get; }

    public Field[] Fields { get; }

    public DataFile File => _file;

    public bool IsText(int column) => _file.Columns[column].ValueType == typeof(string);

    public IEnumerable<string> TextOf(int column) => Blamed(column, Blame(PathOf(column), _file.Columns[column].ReadText));

    /// <summary>A column's rows, with its path in their errors.</summary>
    public IEnumerable<T> Blamed<T>(int column, IEnumerable<T> values) => Blamed(PathOf(column), values, _options);

    public static IEnumerable<T> Blamed<T>(InputPath path, IEnumerable<T> values, ReadOptions options)
    {
        using IEnumerator<T> rows = Blame(path, values.GetEnumerator);
        while (Blame(path, rows.MoveNext))
        {
            options.Cancellation.ThrowIfCancellationRequested();
            yield return rows.Current;
        }
    }

    public InputPath PathOf(int column) => Path with { Part = Path.Part ?? Quote.Printable(Fields[column].Name) };

    /// <summary>A column of numbers, which closes <paramref name="owner"/> when it is disposed of.</summary>
    public NumericArray ArrayOf(int index, IDisposable? owner = null)
    {
        DataColumn column = _file.Columns[index];
        InputPath path = PathOf(index);
        ElementType type = column.NumberType ?? throw path.Error("holds neither plain numbers nor plain text");
        long[] shape = Blame(path, column.GetShape);
        double rowBytes = shape.Skip(1).Aggregate((double)type.Size, (bytes, axis) => bytes * axis);
        if (shape.Length == 0 || rowBytes is < 1 or > 1 << 30 || shape[0] * rowBytes > 1L << 60)
        {
            throw path.Error($"has the shape {string.Join('×', shape)}, which is empty or over the limits");
        }

        var rows = new Rows(column, path, shape[0], (int)rowBytes, _source.IsSpooled, owner);
        return new NumericArray(path, rows, new ArrayLayout(type, shape));
    }

    public void Dispose()
    {
        _file.Dispose();
        _source.Dispose();
    }

    public static T Blame<T>(InputPath path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidDataException exception)
        {
            throw path.Error(exception.Message);
        }
    }

    private sealed class Rows(DataColumn column, InputPath path, long rows, int rowBytes, bool isSpooled, IDisposable? owner)
        : RowSource(rows, rowBytes)
    {
        public override bool IsSpooled => isSpooled;

        public override void Dispose() => owner?.Dispose();

        protected override void ReadRows(long first, Span<byte> destination)
        {
            try
            {
                column.Read(first, destination);
            }
            catch (InvalidDataException exception)
            {
                throw path.Error(exception.Message);
            }
        }
    }
}
