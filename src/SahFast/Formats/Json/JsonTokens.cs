using System.Text;
using System.Text.Json;
using SahFast.Formats.Text;

namespace SahFast.Formats.Json;

/// <summary>The tokens of JSON or JSON Lines, one at a time, in memory that does not grow with the file.</summary>
internal sealed class JsonTokens : IDisposable
{
    private readonly Stream _stream;
    private readonly InputPath _path;
    private readonly CancellationToken _cancellation;
    private readonly List<Token> _tokens = [];
    private JsonReaderState _state = new(new JsonReaderOptions { AllowMultipleValues = true, AllowTrailingCommas = true });
    private byte[] _buffer = new byte[1 << 16];
    private int _filled;
    private int _consumed;
    private int _next;
    private int _linesCountedTo;
    private long _line = 1;
    private bool _ended;
    private bool _isAfterName;
    private InvalidDataException? _fault;
    private Token _current;

    public JsonTokens(ByteSource source, InputPath path, CancellationToken cancellation)
    {
        _stream = TextLines.OpenAsUtf8(source);
        _path = path;
        _cancellation = cancellation;
    }

    public JsonTokenType Type => _current.Type;

    /// <summary>A number, or a string still escaped and in its quotes.</summary>
    public ReadOnlySpan<byte> Bytes => _buffer.AsSpan(_current.Start, _current.Length);

    public long Line => LineAt(_current.Start);

    public string Text
    {
        get
        {
            if (Type is not (JsonTokenType.String or JsonTokenType.PropertyName))
            {
                return Encoding.UTF8.GetString(Bytes);
            }

            var reader = new Utf8JsonReader(Bytes);
            reader.Read();
            try
            {
                return reader.GetString()!;
            }
            catch (InvalidOperationException)
            {
                throw Error("a string is not valid Unicode; save the file as UTF-8");
            }
        }
    }

    /// <summary>Moves to the next token. It fails only at the end of whole JSON.</summary>
    public bool Next()
    {
        while (_next == _tokens.Count)
        {
            if (_fault is not null || _ended)
            {
                return _fault is null ? false : throw _fault;
            }

            Refill();
            Tokenize();
        }

        _current = _tokens[_next++];
        return true;
    }

    /// <summary>Moves to the next element of an array or name of an object, and fails at its end.</summary>
    public bool NextInside() => Next() && Type is not (JsonTokenType.EndArray or JsonTokenType.EndObject);

    /// <summary>Moves to the last token of the current value.</summary>
    public void Skip()
    {
        if (Type is JsonTokenType.StartArray or JsonTokenType.StartObject)
        {
            while (NextInside())
            {
                Skip();
            }
        }
    }

    public InvalidDataException Error(string cause) => _path.Error($"line {Line}: {cause}");

    public void Dispose() => _stream.Dispose();

    private long LineAt(int offset)
    {
        if (offset > _linesCountedTo)
        {
            _line += _buffer.AsSpan(_linesCountedTo..offset).Count((byte)'\n');
            _linesCountedTo = offset;
        }

        return _line;
    }

    private void Refill()
    {
        _cancellation.ThrowIfCancellationRequested();
        LineAt(_consumed);
        _buffer.AsSpan(_consumed.._filled).CopyTo(_buffer);
        _filled -= _consumed;
        _linesCountedTo = 0;
        if (_filled == _buffer.Length)
        {
            Array.Resize(ref _buffer, _filled < TextLines.MaxLength
                ? 2 * _filled
                : throw _path.Error($"line {_line} has a JSON value over the limit of {TextLines.MaxLength} bytes"));
        }

        _filled += _stream.ReadAtLeast(_buffer.AsSpan(_filled), _buffer.Length - _filled, throwOnEndOfStream: false);
        _ended = _filled < _buffer.Length;
    }

    // A fault waits until the tokens before it are used, so that the first thing wrong is the one reported.
    private void Tokenize()
    {
        _tokens.Clear();
        _next = 0;
        var reader = new Utf8JsonReader(_buffer.AsSpan(0, _filled), _ended, _state);
        try
        {
            while (TryMaskNaN((int)reader.BytesConsumed, out bool isNaN) && reader.Read())
            {
                _isAfterName = reader.TokenType == JsonTokenType.PropertyName;
                int quotes = reader.TokenType is JsonTokenType.String or JsonTokenType.PropertyName ? 2 : 0;
                JsonTokenType type = isNaN ? JsonTokenType.Null : reader.TokenType;
                _tokens.Add(new Token(type, (int)reader.TokenStartIndex, reader.ValueSpan.Length + quotes));
            }
        }
        catch (JsonException exception)
        {
            ReadOnlySpan<byte> rest = _buffer.AsSpan((int)reader.BytesConsumed.._filled).TrimStart(", \t\r\n"u8);
            string near = Encoding.UTF8.GetString(rest[..Math.Min(rest.Length, 20)]).Split('\r', '\n')[0];
            _fault = _path.Error(
                $"line {exception.LineNumber + 1}: {(near == "" ? "the JSON is cut short" : $"is not valid JSON at {Quote.Of(near)}")}");
        }

        _state = reader.CurrentState;
        _consumed = (int)reader.BytesConsumed;
    }

    // Python writes a data frame's missing value as NaN, which is not JSON. False where more bytes are needed to tell.
    private bool TryMaskNaN(int offset, out bool isNaN)
    {
        isNaN = false;
        if (!_isAfterName)
        {
            return true;
        }

        Span<byte> value = _buffer.AsSpan(offset.._filled).TrimStart(" \t\r\n"u8);
        isNaN = value.StartsWith("NaN"u8);
        if (isNaN)
        {
            "0  "u8.CopyTo(value);
        }

        return _ended || value.Length >= "NaN".Length;
    }

    private readonly record struct Token(JsonTokenType Type, int Start, int Length);
}
