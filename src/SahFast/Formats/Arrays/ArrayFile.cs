using SahFast.Formats.Json;
using SahFast.Formats.Text;

namespace SahFast.Formats;

/// <summary>Opens any file of numbers, going by its content first and its name second.</summary>
internal static class ArrayFile
{
    public static NumericArray Open(string path, ReadOptions? options = null)
    {
        options ??= ReadOptions.Default;
        return Open(path, options, array => array, columns => columns.ToArray(), (text, input) => ReadText(text, input, options));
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
        ByteSource unpacked = Ownership.Pass(FileSource.Open(input.File, options.Cancellation), file => Unpack(file, input, options));
        return Ownership.Pass(unpacked, source =>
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
        file.Peek(0, 3).AsSpan().SequenceEqual(Gzip.Magic) && RawLayouts.Detect(file, path) is null
            ? Gzip.Inflate(file, path, options.Cancellation)
            : file;

    private static NumericArray? OpenBinary(ByteSource source, ReadOnlySpan<byte> head, InputPath path, ReadOptions options)
    {
        if (head is [(byte)'P', (byte)'K', 3, 4, ..] or [(byte)'P', (byte)'K', 5, 6, ..])
        {
            ByteSource member = NpzReader.OpenMember(source, path, options.Cancellation);
            return Ownership.Pass(member, npy => NpyReader.Open(npy, path, options.Cancellation));
        }

        NumericArray? array = OpenSingleArray(source, head, path, options);
        if (array is not null && path.Part is not null)
        {
            array.Dispose();
            throw path.Error("holds one array, which has no name; give the path alone");
        }

        return array;
    }

    private static NumericArray? OpenSingleArray(ByteSource source, ReadOnlySpan<byte> head, InputPath path, ReadOptions options)
    {
        if (head.StartsWith(NpyReader.Magic))
        {
            return NpyReader.Open(source, path, options.Cancellation);
        }

        if (RawLayouts.Detect(source, path) is { } layout)
        {
            RawLayouts.TellGuesses(layout, source, path, options);
            return new NumericArray(path, source, layout);
        }

        return ForeignFormats.Describe(head) is { } description ? throw path.Error(description)
            : RawLayouts.OpenClaimed(source, path);
    }
}
