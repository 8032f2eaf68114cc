using System.Runtime.InteropServices;
using SahFast.Formats.Text;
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
        Fields = [.. _file.Columns.Select(column => new Field(column.Name, column.HoldsArrays && NumberTypeOf(column) is not null))];
    }

    public InputPath Path { get; }

    public Field[] Fields { get; }

    /// <summary>The vectors that the path means. The result takes over this file.</summary>
    public NumericArray ToArray()
    {
        if (_file.Distance is { } distance && !distance.Equals("euclidean", StringComparison.OrdinalIgnoreCase))
        {
            _options.Notice?.Invoke($"{Path.File}: its vectors and neighbours are meant for the {Quote.Of(distance)} distance, "
                + "and the default is Euclidean; --metric chooses another");
        }

        if (Path.Part is null && !Fields.Any(field => field.IsVector))
        {
            int[] texts = Where(column => IsText(column) && ColumnNames.IsVector(Fields[column].LastName));
            int[] numbers = Where(column => NumberTypeOf(_file.Columns[column]) is not null);
            if (texts is [int printed])
            {
                return Parse(printed);
            }

            if (Fields.Length == 1 && numbers.Length == 1)
            {
                return ArrayOf(0, owner: this);
            }

            if (DimensionHeadings.Choose([.. Fields.Select(field => field.Name)], [.. numbers], Path, _options) is { Length: > 1 } wide)
            {
                return Stack(wide);
            }
        }

        int chosen = FieldChoice.Vectors(Path, Fields, _options);
        return IsText(chosen) ? Parse(chosen) : ArrayOf(chosen, owner: this);
    }

    public bool IsText(int column) => _file.Columns[column].ValueType == typeof(string);

    public IEnumerable<string> TextOf(int column)
    {
        InputPath path = PathOf(column);
        using IEnumerator<string> rows = Blame(path, () => _file.Columns[column].ReadText().GetEnumerator());
        while (Blame(path, rows.MoveNext))
        {
            _options.Cancellation.ThrowIfCancellationRequested();
            yield return rows.Current;
        }
    }

    /// <summary>A column of numbers, which closes <paramref name="owner"/> when it is disposed of.</summary>
    public NumericArray ArrayOf(int index, IDisposable? owner = null)
    {
        DataColumn column = _file.Columns[index];
        InputPath path = PathOf(index);
        ElementType type = NumberTypeOf(column) ?? throw path.Error("holds neither plain numbers nor plain text");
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

    private static ElementType? NumberTypeOf(DataColumn column) => ElementType.Of(column.ValueType);

    private static T Blame<T>(InputPath path, Func<T> read)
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

    private int[] Where(Func<int, bool> wanted) => [.. Enumerable.Range(0, Fields.Length).Where(wanted)];

    private InputPath PathOf(int column) => Path with { Part = Path.Part ?? Quote.Printable(Fields[column].Name) };

    // A vector printed into each cell.
    private NumericArray Parse(int column)
    {
        using (this)
        {
            return ParsedRows.Collect(PathOf(column), "row", rows =>
            {
                foreach (string cell in TextOf(column))
                {
                    PrintedVector.AddTo(rows, cell, rows.Count);
                }
            });
        }
    }

    // A column for each dimension, read one after another so that memory does not grow with their number.
    private NumericArray Stack(int[] columns)
    {
        using (this)
        {
            long rows = ArrayOf(columns[0]).Rows;
            var block = new float[Math.Min(rows, 1 << 16)];
            Spool stacked = Spool.Fill(spool =>
            {
                foreach (NumericArray column in columns.Select(column => ArrayOf(column)))
                {
                    if (column.Rows != rows)
                    {
                        throw column.Path.Error($"has {column.Rows} rows, and the first column has {rows}; choose one as {Path}:NAME");
                    }

                    for (long first = 0; first < rows; first += block.Length)
                    {
                        _options.Cancellation.ThrowIfCancellationRequested();
                        Span<float> values = block.AsSpan(0, (int)Math.Min(block.Length, rows - first));
                        column.Read(first, values);
                        spool.Append(MemoryMarshal.AsBytes(values));
                    }
                }
            });
            var layout = new ArrayLayout(ElementType.Float32, [rows, columns.Length]);
            return FortranOrder.ToRowMajor(new NumericArray(Path, stacked, layout), _options.Cancellation);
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
