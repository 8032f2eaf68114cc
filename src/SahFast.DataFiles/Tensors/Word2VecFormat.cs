using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using SahFast.Formats;

namespace SahFast.DataFiles.Tensors;

/// <summary>word2vec's binary file: a line with the count and the dimension, then each word, a blank and its float32 values.</summary>
internal sealed partial class Word2VecFormat : DataFormat
{
    private const int MaxWordBytes = 4096;

    // The text form has the same header. A character may be cut in two at the end of the head.
    public override bool Recognizes(ReadOnlySpan<byte> head) => Header().Match(Encoding.Latin1.GetString(head)) is { Success: true } header
        && head[header.Length..] is var rest && rest.IndexOf((byte)' ') is > 0 and int blank
        && rest[(blank + 1)..] is var values
        && (values.Contains((byte)0) || !Utf8.IsValid(values[..Math.Max(0, values.Length - 3)]))
        && !Numbers().IsMatch(Encoding.Latin1.GetString(values));

    public override DataFile Open(Stream content, string? path) => new Words(content);

    [GeneratedRegex(@"^([0-9]{1,10}) ([1-9][0-9]{0,4}) ?\r?\n")]
    private static partial Regex Header();

    [GeneratedRegex(@"^-?[0-9][-+.eE0-9]*\s+-?[0-9]")]
    private static partial Regex Numbers();

    private sealed class Words : DataFile
    {
        private readonly BufferedStream _content;
        private readonly List<long> _offsets = [];
        private readonly long _start;
        private readonly long _count;
        private readonly int _rowBytes;

        public Words(Stream content)
        {
            _content = new BufferedStream(content);
            var head = new byte[Math.Min(content.Length, 32)];
            _content.ReadExactly(head);
            Match header = Header().Match(Encoding.Latin1.GetString(head));
            int dimension = int.Parse(header.Groups[2].Value, CultureInfo.InvariantCulture);
            (_start, _count, _rowBytes) = (header.Length, long.Parse(header.Groups[1].Value, CultureInfo.InvariantCulture), 4 * dimension);
            _offsets.AddRange(Walk().Select(row => row.Offset));
            Columns = [new StoredColumn("vector", ElementType.Float32, [_count, dimension], Read), new WordColumn(this)];
        }

        public override IReadOnlyList<DataColumn> Columns { get; }

        protected override void Dispose(bool disposing)
        {
            _content.Dispose();
            base.Dispose(disposing);
        }

        private static InvalidDataException Damaged(string cause) => new($"is a word2vec file that is cut short or damaged: {cause}");

        private IEnumerable<(string Word, long Offset)> Walk()
        {
            long position = _start;
            for (long row = 0; row < _count; row++)
            {
                (string word, long offset) = ReadWord(position, row);
                position = offset + _rowBytes;
                yield return position <= _content.Length ? (word, offset) : throw Damaged($"it ends in word {row} of {_count}");
            }

            if (_content.Length - position > "\r\n".Length)
            {
                throw Damaged($"{_content.Length - position} bytes are left over after its {_count} words");
            }
        }

        // The C tool ends each row with a newline, and gensim does not.
        private (string Word, long Offset) ReadWord(long position, long row)
        {
            Span<byte> word = stackalloc byte[MaxWordBytes];
            lock (_offsets)
            {
                _content.Position = position;
                int length = 0;
                for (int next; (next = _content.ReadByte()) != ' '; word[length++] = (byte)next)
                {
                    if (next < 0 || length == word.Length)
                    {
                        throw Damaged($"word {row} of {_count} has no end");
                    }
                }

                return (Encoding.UTF8.GetString(word[..length].TrimStart((byte)'\n')), _content.Position);
            }
        }

        private void Read(long first, Span<byte> destination)
        {
            lock (_offsets)
            {
                for (int row = 0; row < destination.Length / _rowBytes; row++)
                {
                    _content.Position = _offsets[(int)first + row];
                    _content.ReadExactly(destination.Slice(row * _rowBytes, _rowBytes));
                }
            }
        }

        private sealed class WordColumn(Words file) : DataColumn
        {
            public override string Name => "word";

            public override Type? ValueType => typeof(string);

            public override bool HoldsArrays => false;

            public override long[] GetShape() => [file._count];

            public override void Read(long firstRow, Span<byte> destination) => throw new InvalidDataException("holds text, not numbers");

            public override IEnumerable<string> ReadText() => file.Walk().Select(row => row.Word);
        }
    }
}
