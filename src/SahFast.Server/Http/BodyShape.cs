using System.Buffers;
using System.Collections.Frozen;
using System.Text.Json;
using SahFast.Server.Basics;

namespace SahFast.Server.Http;

/// <summary>What a route's body may hold, as far as can be seen before it is parsed.</summary>
/// <param name="Batches">The members whose lists count as a batch.</param>
/// <param name="Refused">Members that would be ignored although the sender must mean something by them, each with what to do
/// instead.</param>
internal sealed record BodyRules(string[] Batches, FrozenDictionary<string, string> Refused)
{
    public static BodyRules Strict { get; } = new(["items", "vectors", "codes"], FrozenDictionary<string, string>.Empty);

    public static BodyRules Keys { get; } = Strict with { Batches = ["ids", "names"] };

    public static BodyRules Search { get; } = Refusing(
        ("filter filters queryfilter expr expression wheredocument namespace tenant partition partitionnames", "give \"where\""),
        ("limit top topk nresults numresults size count", "give \"k\""),
        ("threshold scorethreshold minscore maxdistance distance certainty", "give \"radius\""),
        ("fields payload withpayload include includemetadata outputfields attributes metadata", "give \"select\""),
        ("query text querytext keywords q", "give \"words\""),
        ("offset skip from page sort orderby groupby metric exact", "a search has no such option"));

    public static BodyRules Put { get; } = Refusing(
        ("payload metadata meta data document text content properties attributes tags labels namespace tenant partition",
            "give \"fields\""),
        ("where filter ttl", "a put has no such option"));

    private static BodyRules Refusing(params (string Members, string Advice)[] groups) =>
        new([], groups.SelectMany(group => group.Members.Split(' '), (group, member) => KeyValuePair.Create(member, group.Advice))
            .ToFrozenDictionary());
}

/// <summary>
/// Follows a body's outline as it arrives, so that a list is refused as soon as it is too long, and before it takes memory.
/// It passes over whatever is not JSON, which the parser then describes.
/// </summary>
internal sealed class BodyShape(BodyRules rules, Limits limits)
{
    private const int LongestMember = 128;

    private static readonly SearchValues<byte> InText = SearchValues.Create("\"\\"u8);
    private static readonly SearchValues<byte> Outer = SearchValues.Create("\"[]{},:"u8);
    private static readonly SearchValues<byte> Inner = SearchValues.Create("\"[]{}"u8);

    private readonly byte[] _text = new byte[LongestMember];
    private int _textLength;
    private string _member = "";
    private string? _advice;
    private int _depth;
    private int _elements;
    private int _most;
    private long _values;
    private bool _isInText;
    private bool _isEscaped;

    public void Take(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            if (_advice is not null && bytes.TrimStart(" \t\r\n"u8) is [var first, ..])
            {
                _advice = first == 'n'
                    ? null
                    : throw ProblemException.BadInput($"The member \"{_member}\" would have no effect: {_advice}.");
            }

            int at = _isEscaped ? 0 : bytes.IndexOfAny(_isInText ? InText : _depth <= 2 ? Outer : Inner);
            if (_isInText && _depth == 1)
            {
                Keep(at < 0 ? bytes : bytes[..(at + 1)]);
            }

            if (at < 0)
            {
                return;
            }

            if (_isInText)
            {
                (_isInText, _isEscaped) = (_isEscaped || bytes[at] != '"', !_isEscaped && bytes[at] == '\\');
            }
            else
            {
                Mark(bytes[at]);
            }

            bytes = bytes[(at + 1)..];
        }
    }

    private void Keep(ReadOnlySpan<byte> bytes) =>
        _textLength = _textLength >= 0 && bytes.TryCopyTo(_text.AsSpan(_textLength)) ? _textLength + bytes.Length : -1;

    private void Mark(byte mark)
    {
        switch ((char)mark)
        {
            case '"':
                (_isInText, _text[0], _textLength) = (true, mark, 1);
                CountValue();
                break;
            case '[' or '{':
                _elements = ++_depth == 2 ? 1 : _elements;
                CountValue();
                break;
            case ']' or '}':
                _depth--;
                break;
            case ':' when _depth == 1:
                BeginMember();
                break;
            case ',' when _depth == 2 && ++_elements > _most:
                throw ProblemException.BadInput(_most == limits.Batch
                    ? $"The batch has more than {_most} {_member}, which is the limit (--max-batch)."
                    : $"The member \"{_member}\" may list {_most} values.");
        }
    }

    // Parsed, each text, list and object takes tens of bytes, however short it is.
    private void CountValue()
    {
        if (++_values > Math.Max(Limits.MaxFilter * 4, limits.BodyBytes / 16))
        {
            throw ProblemException.BadInput("The body has too many texts, lists and objects for its limit of bytes (--max-body).");
        }
    }

    private void BeginMember()
    {
        try
        {
            var reader = new Utf8JsonReader(_text.AsSpan(0, Math.Max(0, _textLength)));
            _member = _textLength > 0 && reader.Read() ? reader.GetString()! : "";
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException)
        {
            _member = "";
        }

        string plain = _member.Replace("_", "", StringComparison.Ordinal).Replace("-", "", StringComparison.Ordinal).ToLowerInvariant();
        _most = rules.Batches.Contains(plain) ? limits.Batch : Limits.MaxFilter;
        _advice = rules.Refused.GetValueOrDefault(plain);
    }
}
