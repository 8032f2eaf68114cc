using System.Text;

namespace SahFast.Formats.Text;

/// <summary>The one place where bytes become text: UTF-8, UTF-16 or UTF-32, with or without a mark, and any line ending.</summary>
internal static class TextLines
{
    public const int MaxLength = 1 << 24;

    /// <summary>Every line with its number from 1. Bytes that do not decode become U+FFFD.</summary>
    public static IEnumerable<(long Number, string Text)> Read(ByteSource source, InputPath path, CancellationToken cancellation)
    {
        using var reader = new StreamReader(
            new SourceStream(source), GuessEncoding(source.Peek(0, 256)), detectEncodingFromByteOrderMarks: true, 1 << 16);
        var chunk = new char[1 << 14];
        var line = new StringBuilder();
        long number = 0;
        char previousEnd = '\0';
        for (int count; (count = reader.Read(chunk)) > 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            for (int start = 0, length; start < count; start += length + 1)
            {
                length = chunk.AsSpan(start, count - start).IndexOfAny('\r', '\n') is >= 0 and var end ? end : count - start;
                Extend(line, chunk.AsSpan(start, length), number + 1, path);
                char ending = start + length < count ? chunk[start + length] : '\0';
                if (ending == '\r' || (ending == '\n' && !(previousEnd == '\r' && length == 0)))
                {
                    yield return (++number, Take(line));
                }

                previousEnd = ending;
            }
        }

        if (line.Length > 0)
        {
            yield return (++number, Take(line));
        }
    }

    /// <summary>The text as UTF-8, without its mark.</summary>
    public static Stream OpenAsUtf8(ByteSource source)
    {
        byte[] head = source.Peek(0, 256);
        Encoding[] marked = [Encoding.UTF8, Encoding.UTF32, Encoding.Unicode, Encoding.BigEndianUnicode];
        Encoding? declared = marked.FirstOrDefault(encoding => head.AsSpan().StartsWith(encoding.Preamble));
        Encoding encoding = declared ?? GuessEncoding(head);
        var stream = new SourceStream(source) { Position = declared?.Preamble.Length ?? 0 };
        return encoding is UTF8Encoding ? stream : Encoding.CreateTranscodingStream(stream, encoding, Encoding.UTF8);
    }

    private static void Extend(StringBuilder line, ReadOnlySpan<char> text, long number, InputPath path)
    {
        if (text.Contains('\0'))
        {
            throw path.Error(
                "is damaged, or in none of the formats that are read (NumPy, IDX, .fvecs, .fbin, CSV, JSON, Parquet, Arrow, HDF5 and kin)");
        }

        if (line.Append(text).Length > MaxLength)
        {
            throw path.Error($"line {number} is longer than the limit of {MaxLength} characters");
        }
    }

    // Joined files carry marks in the middle, and DOS programs end a file with Ctrl-Z.
    private static string Take(StringBuilder line)
    {
        string text = line.ToString().Trim('\uFEFF', '\u001A');
        line.Clear();
        return text;
    }

    // Without a mark, UTF-16 shows as zeros in every other byte.
    private static Encoding GuessEncoding(byte[] head)
    {
        int even = head.Where((value, at) => value == 0 && at % 2 == 0).Count();
        int odd = head.Count(value => value == 0) - even;
        return odd > head.Length / 4 && even < odd / 8.0 ? Encoding.Unicode
            : even > head.Length / 4 && odd < even / 8.0 ? Encoding.BigEndianUnicode
            : Encoding.UTF8;
    }
}
