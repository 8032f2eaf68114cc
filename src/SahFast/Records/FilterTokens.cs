namespace SahFast.Records;

internal enum TokenKind
{
    End,
    Word,
    QuotedName,
    Text,
    Number,
    Parameter,
    Symbol,
}

/// <summary>Cuts a filter's text into tokens, one at a time.</summary>
internal struct FilterTokens
{
    private static readonly string[] Reserved = ["AND", "OR", "NOT", "TRUE", "FALSE", "NULL"];
    private static readonly string[] Symbols = ["<=", ">=", "<>", "!=", "==", "=", "<", ">", "(", ")", "[", "]", ","];

    private readonly string _text;
    private int _start;
    private int _end;

    public FilterTokens(string text)
    {
        _text = text;
        Advance();
    }

    public TokenKind Kind { get; private set; }

    public readonly FilterPlace Place => new(_text, _start);

    public readonly ReadOnlySpan<char> Span => _text.AsSpan(_start.._end);

    public readonly bool IsName => Kind == TokenKind.QuotedName || (Kind == TokenKind.Word && !IsReserved(Span));

    /// <summary>Without its quotes or its sign.</summary>
    public readonly string Contents => Kind switch
    {
        TokenKind.Text or TokenKind.QuotedName =>
            Span[1..^1].ToString().Replace(new string(Span[0], 2), new string(Span[0], 1), StringComparison.Ordinal),
        TokenKind.Parameter => Span[1..].ToString(),
        _ => Span.ToString(),
    };

    public static bool IsPlainName(string name) => name.Length > 0 && StartsName(name[0]) && name.All(IsInName) && !IsReserved(name);

    public readonly bool Is(string word) =>
        Kind is TokenKind.Word or TokenKind.Symbol && Span.Equals(word, StringComparison.OrdinalIgnoreCase);

    /// <summary>Moves on if this is the word or the symbol.</summary>
    public bool Take(string word)
    {
        bool isThere = Is(word);
        if (isThere)
        {
            Advance();
        }

        return isThere;
    }

    public void Advance()
    {
        _start = _end = Skip(_end, char.IsWhiteSpace);
        if (_start == _text.Length)
        {
            Kind = TokenKind.End;
            return;
        }

        char first = _text[_start];
        (Kind, _end) = first switch
        {
            '\'' => (TokenKind.Text, AfterQuotes(first)),
            '"' or '`' => (TokenKind.QuotedName, AfterQuotes(first)),
            '@' => (TokenKind.Parameter, Skip(_start + 1, IsInName)),
            '-' or '+' or '.' or (>= '0' and <= '9') => (TokenKind.Number, AfterNumber()),
            _ when StartsName(first) => (TokenKind.Word, Skip(_start, IsInName)),
            _ => (TokenKind.Symbol, AfterSymbol()),
        };
    }

    private static bool StartsName(char character) => char.IsLetter(character) || character == '_';

    private static bool IsInName(char character) => char.IsLetterOrDigit(character) || character is '_' or '.';

    private static bool IsReserved(ReadOnlySpan<char> word)
    {
        foreach (string reserved in Reserved)
        {
            if (word.Equals(reserved, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }

    private readonly int Skip(int at, Func<char, bool> belongs)
    {
        while (at < _text.Length && belongs(_text[at]))
        {
            at++;
        }

        return at;
    }

    // Letters are taken too, so that 12x is one wrong number and not two tokens.
    private readonly int AfterNumber()
    {
        int end = Skip(_start + 1, IsInName);
        return end < _text.Length && _text[end] is '-' or '+' && _text[end - 1] is 'e' or 'E' ? Skip(end + 1, IsInName) : end;
    }

    private readonly int AfterQuotes(char quote)
    {
        for (int at = _start + 1; (at = _text.IndexOf(quote, at)) >= 0; at += 2)
        {
            if (at + 1 == _text.Length || _text[at + 1] != quote)
            {
                return at + 1;
            }
        }

        throw new FilterException($"this quote is never closed (within quotes, write {quote}{quote} for {quote})", Place);
    }

    private readonly int AfterSymbol()
    {
        foreach (string symbol in Symbols)
        {
            if (_text.AsSpan(_start).StartsWith(symbol, StringComparison.Ordinal))
            {
                return _start + symbol.Length;
            }
        }

        throw new FilterException(_text[_start] is '&' or '|' or '!' ? "write AND, OR or NOT" : "this character has no meaning", Place);
    }
}
