using System.Runtime.InteropServices;
using SahFast.Formats.Text;

namespace SahFast.Formats;

/// <summary>Finds the vectors among a file's columns: as lists, text or bytes in one, or with a column for each dimension.</summary>
internal sealed class ColumnVectors(ColumnFile file, ReadOptions options)
{
    private InputPath Path => file.Path;

    private Field[] Fields => file.Fields;

    /// <summary>The vectors that the path means. The result takes over the file.</summary>
    public NumericArray Open()
    {
        TellDistance();
        bool hasLists = Fields.Any(field => field.IsVector) && !FieldChoice.HasOnlyOtherLists(Fields);
        if (Path.Part is null && !hasLists && !Fields.Any(field => ColumnNames.IsVector(field.LastName) && IsEncoded(field)))
        {
            List<int> numbers = [.. Enumerable.Range(0, Fields.Length)
                .Where(column => file.File.Columns[column] is { NumberType: not null, HoldsArrays: false })];
            if (Fields.Length == 1 && numbers.Count == 1)
            {
                return file.ArrayOf(0, owner: file);
            }

            string[] names = [.. Fields.Select(field => field.Name)];
            if (file.File.HasArraysOfTheirOwn)
            {
                throw Path.Error($"holds no N×D array among {Quote.List(names)}; stack the vectors into one");
            }

            if (DimensionHeadings.Choose(names, numbers, Path, options) is { Length: > 1 } wide)
            {
                return Stack(wide);
            }
        }

        return Read(FieldChoice.Vectors(Path, Fields, options, IsEncoded));
    }

    private void TellDistance()
    {
        if (file.File.Distance is not { } distance || options.Role == ArrayRole.Neighbours)
        {
            return;
        }

        Metric? meant = distance.ToLowerInvariant() switch
        {
            "euclidean" or "l2" => Metric.Euclidean,
            "angular" or "cosine" or "normalized" => Metric.Cosine,
            "dot" or "ip" or "inner_product" => Metric.Dot,
            _ => null,
        };
        if (meant != options.Metric)
        {
            options.Notice?.Invoke($"{Path.File}: its vectors and neighbours are meant for the {Quote.Of(distance)} distance, "
                + $"not {(options.Metric == Metric.Euclidean ? "Euclidean" : options.Metric.ToString().ToLowerInvariant())}"
                + (meant is { } metric ? $"; an index made with --metric {metric.ToString().ToLowerInvariant()} has it" : ""));
        }
    }

    private bool IsEncoded(Field field) =>
        Array.IndexOf(Fields, field) is var column && (FormOf(column) is not null || PackedTypeOf(column) is not null);

    private CellVectors? FormOf(int column) => file.IsText(column) ? CellVectors.Of(Fields[column].LastName, CellsOf(column)) : null;

    private IEnumerable<string?> CellsOf(int column) =>
        file.File.Columns[column].ReadEntries() is { } entries ? file.Blamed(column, entries) : file.TextOf(column);

    // Letters pass for exponents, but floats are hardly ever text.
    private ElementType? PackedTypeOf(int column) => file.File.Columns[column].ReadBlobs() is { } blobs
        && file.Blamed(column, blobs).Take(TextTable.SampleRows).OfType<byte[]>().ToArray() is var sample
        && sample.Any(bytes => !System.Text.Unicode.Utf8.IsValid(bytes) || bytes.Contains((byte)0))
            ? PackedFloats.Guess(sample)
            : null;

    private NumericArray Read(int chosen)
    {
        DataColumn column = file.File.Columns[chosen];
        InputPath path = file.PathOf(chosen);
        if (ColumnFile.Blame(path, column.Expand) is { } expanded)
        {
            return Collect(chosen, file.Blamed(chosen, expanded), (rows, vector) => rows.AddRow(vector, rows.Count));
        }

        if (PackedTypeOf(chosen) is { } type)
        {
            options.Notice?.Invoke($"{path}: its bytes are read as packed {type}; if they are not, save them as lists of numbers");
            return Collect(chosen, file.Blamed(chosen, column.ReadBlobs()!), (rows, bytes) =>
                PackedFloats.AddTo(rows, bytes ?? throw rows.Error(rows.Count, "the vector is null"), type, rows.Count));
        }

        if (file.IsText(chosen))
        {
            CellVectors form = FormOf(chosen)?.Told(path, options) ?? CellVectors.Printed;
            return Collect(chosen, CellsOf(chosen), (rows, cell) => form.AddTo(rows, cell, rows.Count));
        }

        NumericArray array = file.ArrayOf(chosen, owner: file);
        if (column.ReadBlobs() is not null)
        {
            options.Notice?.Invoke($"{path}: each of its bytes is read as a dimension; if they pack floats or bits, save them as lists");
        }

        return file.File.Preallocates ? ArrayFile.DoubtZeros(array, options) : array;
    }

    private NumericArray Collect<T>(int column, IEnumerable<T> cells, Action<ParsedRows, T> add)
    {
        using (file)
        {
            return ParsedRows.Collect(file.PathOf(column), "row", rows =>
            {
                foreach (T cell in cells)
                {
                    add(rows, cell);
                }
            });
        }
    }

    // A column for each dimension, read one after another so that memory does not grow with their number.
    private NumericArray Stack(int[] columns)
    {
        using (file)
        {
            long rows = file.ArrayOf(columns[0]).Rows;
            var block = new float[Math.Min(rows, 1 << 16)];
            Spool stacked = Spool.Fill(spool =>
            {
                foreach (NumericArray column in columns.Select(column => file.ArrayOf(column)))
                {
                    if (column.Rows != rows)
                    {
                        throw column.Path.Error($"has {column.Rows} rows, and the first column has {rows}; choose one as {Path}:NAME");
                    }

                    for (long first = 0; first < rows; first += block.Length)
                    {
                        options.Cancellation.ThrowIfCancellationRequested();
                        Span<float> values = block.AsSpan(0, (int)Math.Min(block.Length, rows - first));
                        column.Read(first, values);
                        spool.Append(MemoryMarshal.AsBytes(values));
                    }
                }
            });
            var layout = new ArrayLayout(ElementType.Float32, [rows, columns.Length]);
            return FortranOrder.ToRowMajor(new NumericArray(Path, stacked, layout), options.Cancellation);
        }
    }
}
