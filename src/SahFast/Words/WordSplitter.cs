using System.Text;

namespace SahFast.Words;

/// <summary>
/// Folds a text and splits it into words by Unicode's annex 29, except that a colon always splits and a word loses its outer
/// underscores. Scripts without spaces give each pair of neighbouring characters. The neighbouring parts of a code are also given
/// joined, so that XR-200 gives "xr", "200" and "xr200".
/// </summary>
/// <param name="isQuery">
/// A text also gives each ideograph alone, so that a query of one finds it. A query does not, since its pairs say more.
/// </param>
/// <param name="add">Takes each word, in UTF-8.</param>
internal sealed class WordSplitter(bool isQuery, Action<ReadOnlySpan<byte>> add)
{
    /// <summary>A longer word is cut.</summary>
    public const int MaxWordBytes = 255;

    private const int FirstSyllable = 0xAC00;
    private const int Syllables = 11172;

    // The current word or paired character lies from _start to _end. Before it lies the previous one, if the two may be joined.
    private readonly byte[] _bytes = new byte[(2 * MaxWordBytes) + 8];
    private readonly byte[] _scratch = new byte[(2 * MaxWordBytes) + 8];
    private Language _language;
    private int _start;
    private int _end;
    private int _lastPoint;
    private CharacterKind _last;

    // Punctuation that belongs to the word only if the right character follows.
    private int _waiting;
    private CharacterKind _waitingKind;

    private bool InPairs => _last is CharacterKind.Paired or CharacterKind.Ideograph;

    /// <summary>Bytes that are not UTF-8 part words.</summary>
    public void Split(ReadOnlySpan<byte> text, Language language)
    {
        (_language, _start, _end, _last, _waiting) = (language, 0, 0, CharacterKind.Other, 0);
        for (int at = 0; at < text.Length;)
        {
            int point = text[at];
            if (point >= 0x80)
            {
                Rune.DecodeFromUtf8(text[at..], out Rune rune, out int length);
                at += length;
                Fold(rune.Value, CharacterTable.Instance);
                continue;
            }

            at++;
            point |= point is >= 'A' and <= 'Z' ? 0x20 : 0;
            if (point is >= 'a' and <= 'z' && _last == CharacterKind.Letter && _waiting == 0 && _end - _start < MaxWordBytes)
            {
                _bytes[_end++] = (byte)(_lastPoint = point);
            }
            else
            {
                Take(point, CharacterTable.KindOfAscii(point));
            }
        }

        Part(' ');
    }

    private static bool IsHebrew(int point) => point is >= 0x5D0 and <= 0x5F2;

    private static bool IsDigit(byte value) => char.IsAsciiDigit((char)value);

    private void Fold(int point, CharacterTable table)
    {
        if (point - FirstSyllable is >= 0 and < Syllables and int syllable)
        {
            Take(0x1100 + (syllable / (21 * 28)), CharacterKind.Paired);
            Take(0x1161 + (syllable / 28 % 21), CharacterKind.Mark);
            if (syllable % 28 != 0)
            {
                Take(0x11A7 + (syllable % 28), CharacterKind.Mark);
            }
        }
        else if (table.KindOf(point) == CharacterKind.Folded)
        {
            foreach (int part in table.Fold(point))
            {
                Fold(part, table);
            }
        }
        else
        {
            Take(point, table.KindOf(point));
        }
    }

    private void Take(int point, CharacterKind kind)
    {
        bool mayWait = _waiting == 0 && _last is CharacterKind.Letter or CharacterKind.Digit;
        switch (kind)
        {
            case CharacterKind.Letter or CharacterKind.Digit:
                Continue(point, kind);
                break;
            case CharacterKind.Paired or CharacterKind.Ideograph:
                Pair(point, kind);
                break;
            case CharacterKind.Mark:
                if (_last != CharacterKind.Other && _waiting == 0)
                {
                    Append(point);
                }

                break;
            case CharacterKind.Connector when mayWait || _last == CharacterKind.Connector:
                Append(point);
                _last = kind;
                break;
            case CharacterKind.MidLetter or CharacterKind.MidDigit or CharacterKind.MidBoth when mayWait:
            case CharacterKind.Other when mayWait && point == '"' && IsHebrew(_lastPoint):
                (_waiting, _waitingKind) = (point, kind);
                break;
            default:
                Part(point);
                break;
        }
    }

    private void Continue(int point, CharacterKind kind)
    {
        if (InPairs)
        {
            Part(' ');
        }
        else if (_waiting != 0)
        {
            int between = _waiting;
            _waiting = 0;
            bool fits = _waitingKind switch
            {
                CharacterKind.MidLetter => kind == CharacterKind.Letter,
                CharacterKind.MidDigit => kind == CharacterKind.Digit,
                CharacterKind.MidBoth => true,
                _ => IsHebrew(point),
            };
            if (fits && kind == _last)
            {
                Append(between);
            }
            else
            {
                Part(between);
            }
        }

        Append(point);
        (_last, _lastPoint) = (kind, point);
    }

    private void Pair(int point, CharacterKind kind)
    {
        if (InPairs)
        {
            EndCharacter(isLast: false);
            KeepAsPrevious();
        }
        else
        {
            Part(' ');
        }

        Append(point);
        _last = kind;
    }

    /// <summary>Ends the word, if there is one, at a character that is no part of any.</summary>
    private void Part(int point)
    {
        if (InPairs)
        {
            EndCharacter(isLast: true);
        }
        else if (_last != CharacterKind.Other)
        {
            EndWord();
        }

        if (point is '-' or '/' or '.' or ':' && _waiting == 0 && _last is CharacterKind.Letter or CharacterKind.Digit)
        {
            KeepAsPrevious();
        }
        else
        {
            _start = _end = 0;
        }

        (_last, _waiting) = (CharacterKind.Other, 0);
    }

    private void EndCharacter(bool isLast)
    {
        if ((isLast && _start == 0) || (_last == CharacterKind.Ideograph && !isQuery))
        {
            add(_bytes.AsSpan(_start.._end));
        }

        if (_start > 0)
        {
            add(_bytes.AsSpan(0, Math.Min(_end, MaxWordBytes)));
        }
    }

    private void EndWord()
    {
        ReadOnlySpan<byte> word = _bytes.AsSpan(_start.._end).TrimEnd((byte)'_');
        if (_language == Language.English)
        {
            word.CopyTo(_scratch);
            add(_scratch.AsSpan(0, EnglishStemmer.Stem(_scratch.AsSpan(0, word.Length))));
        }
        else
        {
            add(word);
        }

        if (_start > 0 && _bytes.AsSpan(0, _end).ContainsAnyInRange((byte)'0', (byte)'9'))
        {
            // XR-200 is also written XR200, but 1-23 is not 12-3.
            int hyphens = IsDigit(_bytes[_start - 1]) == IsDigit(word[0]) ? 1 : 0;
            _bytes.AsSpan(0, _start).CopyTo(_scratch);
            _scratch[_start] = (byte)'-';
            word.CopyTo(_scratch.AsSpan(_start + hyphens));
            add(_scratch.AsSpan(0, Math.Min(_start + hyphens + word.Length, MaxWordBytes)));
        }
    }

    private void KeepAsPrevious()
    {
        _bytes.AsSpan(_start.._end).CopyTo(_bytes);
        _start = _end -= _start;
    }

    private void Append(int point) => _end = Math.Min(_end + new Rune(point).EncodeToUtf8(_bytes.AsSpan(_end)), _start + MaxWordBytes);
}
