using System.Buffers.Binary;
using System.Text.Json;
using SahFast.Formats;

namespace SahFast.DataFiles.Tensors;

/// <summary>safetensors: the length of a header, the header as JSON, and then each tensor's bytes.</summary>
internal sealed class SafetensorsFormat : DataFormat
{
    // The format's own limit.
    private const int MaxHeaderBytes = 100_000_000;

    internal override string Extension => ".safetensors";

    public override bool Recognizes(ReadOnlySpan<byte> head) => head is [_, _, _, _, 0, 0, 0, 0, (byte)'{', .. var rest]
        && rest.TrimStart(" \r\n\t"u8) is [(byte)'"', ..] && rest.IndexOf("\":"u8) >= 0;

    public override DataFile Open(Stream content, string? path)
    {
        Span<byte> prefix = stackalloc byte[sizeof(long)];
        content.ReadExactly(prefix);
        long length = BinaryPrimitives.ReadInt64LittleEndian(prefix);
        var header = new byte[length <= Math.Min(MaxHeaderBytes, content.Length - prefix.Length)
            ? length
            : throw Damaged("its header claims more than it holds")];
        content.ReadExactly(header);
        try
        {
            return new Tensors([.. JsonElement.Parse(header).EnumerateObject().Where(tensor => tensor.Name != "__metadata__")
                .Select(tensor => ColumnOf(tensor, content, prefix: sizeof(long) + length))]);
        }
        catch (Exception exception)
            when (exception is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            throw Damaged("its header cannot be parsed");
        }
    }

    private static InvalidDataException Damaged(string cause) => new($"is a safetensors file that is cut short or damaged: {cause}");

    private static StoredColumn ColumnOf(JsonProperty tensor, Stream content, long prefix)
    {
        long[] Numbers(string name) => [.. tensor.Value.GetProperty(name).EnumerateArray().Select(number => number.GetInt64())];
        string? code = tensor.Value.GetProperty("dtype").GetString();
        ElementType? type = code switch
        {
            "BF16" => ElementType.BFloat16,
            "BOOL" => new ElementType('b', 1),
            ['F' or 'I' or 'U', .. var bits] when int.TryParse(bits, out int width) && width % 8 == 0
                && new ElementType(char.ToLowerInvariant(code[0]), width / 8) is { IsNumber: true } number => number,
            _ => null,
        };
        long[] shape = Numbers("shape");
        if (Numbers("data_offsets") is not [>= 0 and var start, var end] || end < start || end > content.Length - prefix
            || shape.Any(axis => axis < 0)
            || (type is { Size: var size } && shape.Aggregate((double)size, (bytes, axis) => bytes * axis) != end - start))
        {
            throw Damaged($"{Quote.Of(tensor.Name)} claims other bytes than it has");
        }

        return new StoredColumn(tensor.Name, type, shape, (first, destination) =>
        {
            lock (content)
            {
                content.Position = prefix + start + (first * ((end - start) / shape[0]));
                content.ReadExactly(destination);
            }
        })
        { Unknown = code };
    }

    private sealed class Tensors(DataColumn[] columns) : DataFile
    {
        public override IReadOnlyList<DataColumn> Columns => columns;

        internal override bool HasArraysOfTheirOwn => true;
    }
}
