using SahFast.Formats.Json;
using SahFast.Formats.Text;

namespace SahFast.Formats;

/// <summary>Opens any file of numbers, going by its content first and its name second.</summary>
internal static class ArrayFile
{
    public static NumericArray Open(string path, ReadOptions? options = null)
    {
        options ??= ReadOptions.Default;
        return Open(
            path,
            options,
            array => DoubtZeros(array, options),
            columns => new ColumnVectors(columns, options).Open(),
            (text, input) => ReadText(text, input, options));
    }

    /// <summary>
    /// Hands a binary file to <paramref name="fromArray"/> or <paramref name="fromColumns"/>, which takes it over, and lends a
    /// text file to <paramref name="fromText"/>.
    /// </summary>
    public static T Open<T>(
        string path,
        ReadOptions options,
        Func<NumericArray, T> fromArray,
        Func<ColumnFile, T> fromColumns,
        Func<ByteSource, InputPath, T> fromText)
    {
        InputPath input = InputPath.Parse(path);
        return Ownership.Pass(OpenBytes(input, options), source =>
        {
            byte[] head = source.Peek(0, 512);
            if (options.Formats.FirstOrDefault(format => format.Recognizes(head)) is { } format)
            {
                return Ownership.Pass(new ColumnFile(format, source, input, options), fromColumns);
            }

            if (OpenBinary(source, head, input, options) is { } array)
            {
                return Ownership.Pass(array, fromArray);
            }

            using (source)
            {
                return fromText(source, input);
            }
        });
    }

    /// <summary>A file's bytes, unpacked if they are gzipped.</summary>
    public static ByteSource OpenBytes(InputPath path, ReadOptions options) =>
        Ownership.Pass(FileSource.Open(path.File, options.Cancellation), file => Unpack(file, path, options));

    /// <summary>An array that was given its size and then filled, by a job that died, ends in zeros.</summary>
    public static NumericArray DoubtZeros(NumericArray array, ReadOptions options)
    {
        bool IsZero(long row)
        {
            var values = new float[array.RowLength];
            array.Read<float>(row, values);
            return Array.TrueForAll(values, value => value == 0);
        }

        if (options.Notice is not null && array is { Type.IsFloat: true, Rows: > 2, RowLength: >= 8 and <= Limits.MaxDimension }
            && IsZero(array.Rows - 1) && !IsZero(0))
        {
            options.Notice($"{array.Path}: ends in a row of zeros; if its writer stopped early, its last rows were never written");
        }

        return array;
    }

    private static NumericArray ReadText(ByteSource text, InputPath path, ReadOptions options)
    {
        if (JsonFile.Holds(text, path))
        {
            return new JsonFile(text, path, options).ReadVectors();
        }

        try
        {
            return TextVectors.Read(text, path, options);
        }
        catch (InvalidDataException) when (path.IsJson && text.Length > 0)
        {
            throw path.Error("is not JSON that holds vectors, which starts with [ or {");
        }
    }

    // The first bytes of an .fbin are a count, which can spell gzip's magic number.
    private static ByteSource Unpack(ByteSource file, InputPath path, ReadOptions options) =>
        file.Peek(0, 3).AsSpan().SequenceEqual(Gzip.Magic) && RawLayouts.Detect(file, path, options.Role) is null
            ? Gzip.Inflate(file, path, options.Cancellation)
            : file;

    private static NumericArray? OpenBinary(ByteSource source, ReadOnlySpan<byte> head, InputPath path, ReadOptions options)
    {
        if (head is [(byte)'P', (byte)'K', 3, 4, ..] or [(byte)'P', (byte)'K', 5, 6, ..])
        {
            ByteSource member = NpzReader.OpenMember(source, path, options.Cancellation);
            return Ownership.Pass(member, npy => OpenNpy(npy, path, options));
        }

        NumericArray? array = OpenSingleArray(source, head, path, options);
        if (array is not null && path.Part is not null)
        {
            array.Dispose();
            throw path.Error("holds one array, which has no name; give the path alone");
        }

        return array;
    }

    private static NumericArray OpenNpy(ByteSource source, InputPath path, ReadOptions options)
    {
        NumericArray array = NpyReader.Open(source, path, options.Cancellation);
        if (array.Type == ElementType.BFloat16)
        {
            options.Notice?.Invoke($"{path}: its values are two raw bytes each, and are read as bfloat16");
        }

        return array;
    }

    private static NumericArray? OpenSingleArray(ByteSource source, ReadOnlySpan<byte> head, InputPath path, ReadOptions options)
    {
        if (head.StartsWith(NpyReader.Magic))
        {
            return OpenNpy(source, path, options);
        }

        if (RawLayouts.Detect(source, path, options.Role) is { } layout)
        {
            RawLayouts.TellGuesses(layout, source, path, options);
            return new NumericArray(path, source, layout);
        }

        return ForeignFormats.Describe(head) is { } description ? throw path.Error(description)
            : RawLayouts.OpenClaimed(source, path);
    }
}
