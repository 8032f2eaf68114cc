using System.Buffers;
using System.Text;

namespace SahFast.Words;

/// <summary>Martin Porter's second English stemmer, as of Snowball 2. The steps and the regions R1 and R2 have its names.</summary>
internal ref struct EnglishStemmer
{
    private static readonly SearchValues<byte> Alphabet = SearchValues.Create("abcdefghijklmnopqrstuvwxyz'"u8);
    private static readonly SearchValues<byte> Vowels = SearchValues.Create("aeiouy"u8);

    private static readonly Rule[] Irregular = Rules(
        "skis>ski skies>sky dying>die lying>lie tying>tie idly>idl gently>gentl ugly>ugli early>earli only>onli singly>singl "
        + "sky>sky news>news howe>howe atlas>atlas cosmos>cosmos bias>bias andes>andes");

    private static readonly Rule[] Finished = Rules("inning outing canning herring earring proceed exceed succeed");
    private static readonly Rule[] Possessives = Rules("'s' 's '");
    private static readonly Rule[] Participles = Rules("eed>ee eedly>ee ed edly ing ingly");

    private static readonly Rule[] Step2Endings = Rules(
        "tional>tion enci>ence anci>ance abli>able entli>ent izer>ize ization>ize ational>ate ation>ate ator>ate alism>al aliti>al "
        + "alli>al fulness>ful ousli>ous ousness>ous iveness>ive iviti>ive biliti>ble bli>ble ogi>og fulli>ful lessli>less li");

    private static readonly Rule[] Step3Endings = Rules("tional>tion ational>ate alize>al icate>ic iciti>ic ical>ic ful ness ative");
    private static readonly Rule[] Step4Endings = Rules("al ance ence er ic able ible ant ement ment ent ism ate iti ous ive ize ion");

    private readonly Span<byte> _letters;
    private readonly int _r1;
    private readonly int _r2;
    private int _length;

    private EnglishStemmer(Span<byte> word)
    {
        _letters = word;
        _length = word.Length;

        // A y that is a consonant is written Y meanwhile.
        for (int at = 0; at < word.Length; at++)
        {
            word[at] = word[at] == 'y' && (at == 0 || IsVowel(at - 1)) ? (byte)'Y' : word[at];
        }

        _r1 = word.StartsWith("gener"u8) || word.StartsWith("arsen"u8) ? 5 : word.StartsWith("commun"u8) ? 6 : RegionAfter(0);
        _r2 = RegionAfter(_r1);
    }

    private readonly ReadOnlySpan<byte> Word => _letters[.._length];

    /// <summary>Stems a folded word in place, and returns its length, which is never greater. Other alphabets are left alone.</summary>
    public static int Stem(Span<byte> word)
    {
        if (word.Length < 3 || word.ContainsAnyExcept(Alphabet))
        {
            return word.Length;
        }

        if (Longest(Irregular, word) is { } irregular && irregular.Ending.Length == word.Length)
        {
            irregular.Replacement.CopyTo(word);
            return irregular.Replacement.Length;
        }

        var stemmer = new EnglishStemmer(word);
        stemmer.Step1a();
        if (Longest(Finished, stemmer.Word)?.Ending.Length != stemmer._length)
        {
            stemmer.Step1b();
            stemmer.Step1c();
            stemmer.Step2();
            stemmer.Step3();
            stemmer.Step4();
            stemmer.Step5();
        }

        word.Replace((byte)'Y', (byte)'y');
        return stemmer._length;
    }

    private static Rule[] Rules(string text) =>
    [
        .. text.Split(' ').Select(rule => rule.Split('>')).OrderByDescending(parts => parts[0].Length)
            .Select(parts => new Rule(Encoding.ASCII.GetBytes(parts[0]), Encoding.ASCII.GetBytes(parts.ElementAtOrDefault(1) ?? ""))),
    ];

    private static Rule? Longest(Rule[] rules, ReadOnlySpan<byte> word)
    {
        foreach (Rule rule in rules)
        {
            if (rule.Ending[^1] == word[^1] && word.EndsWith(rule.Ending))
            {
                return rule;
            }
        }

        return null;
    }

    private void Step1a()
    {
        _length -= Longest(Possessives, Word)?.Ending.Length ?? 0;
        if (Word.EndsWith("sses"u8))
        {
            _length -= 2;
        }
        else if (Word.EndsWith("ied"u8) || Word.EndsWith("ies"u8))
        {
            _length -= _length > 4 ? 2 : 1;
        }
        else if (Word is [.., not ((byte)'u' or (byte)'s'), (byte)'s'] && HasVowelBefore(_length - 2))
        {
            _length--;
        }
    }

    private void Step1b()
    {
        if (Longest(Participles, Word) is not { } rule)
        {
            return;
        }

        if (rule.Replacement.Length > 0)
        {
            ReplaceFrom(_r1, rule);
        }
        else if (HasVowelBefore(_length - rule.Ending.Length))
        {
            _length -= rule.Ending.Length;
            if (Word is [.., byte before, byte last] && before == last && "bdfgmnprt"u8.Contains(last))
            {
                _length--;
            }
            else if (Word.EndsWith("at"u8) || Word.EndsWith("bl"u8) || Word.EndsWith("iz"u8) || (_length == _r1 && IsShortUpTo(_length)))
            {
                _letters[_length++] = (byte)'e';
            }
        }
    }

    private readonly void Step1c()
    {
        if (Word is [_, _, .., (byte)'y' or (byte)'Y'] && !IsVowel(_length - 2))
        {
            _letters[_length - 1] = (byte)'i';
        }
    }

    private void Step2()
    {
        if (Longest(Step2Endings, Word) is { } rule
            && (!rule.Is("ogi"u8) || Follows(rule, "l"u8)) && (!rule.Is("li"u8) || Follows(rule, "cdeghkmnrt"u8)))
        {
            ReplaceFrom(_r1, rule);
        }
    }

    private void Step3()
    {
        if (Longest(Step3Endings, Word) is { } rule)
        {
            ReplaceFrom(rule.Is("ative"u8) ? _r2 : _r1, rule);
        }
    }

    private void Step4()
    {
        if (Longest(Step4Endings, Word) is { } rule && (!rule.Is("ion"u8) || Follows(rule, "st"u8)))
        {
            ReplaceFrom(_r2, rule);
        }
    }

    private void Step5()
    {
        int last = _length - 1;
        if ((Word[last] == 'e' && (last >= _r2 || (last >= _r1 && !IsShortUpTo(last)))) || (last >= _r2 && Word.EndsWith("ll"u8)))
        {
            _length--;
        }
    }

    private void ReplaceFrom(int region, Rule rule)
    {
        int start = _length - rule.Ending.Length;
        if (start >= region)
        {
            rule.Replacement.CopyTo(_letters[start..]);
            _length = start + rule.Replacement.Length;
        }
    }

    private readonly bool Follows(Rule rule, ReadOnlySpan<byte> letters) =>
        _length > rule.Ending.Length && letters.Contains(_letters[_length - rule.Ending.Length - 1]);

    private readonly bool IsVowel(int at) => Vowels.Contains(_letters[at]);

    private readonly bool HasVowelBefore(int end) => _letters[..end].ContainsAny(Vowels);

    /// <summary>Whether the letters before <paramref name="end"/> finish with a short syllable.</summary>
    private readonly bool IsShortUpTo(int end) =>
        end >= 2 && !IsVowel(end - 1) && IsVowel(end - 2) && (end == 2 || (!IsVowel(end - 3) && !"wxY"u8.Contains(_letters[end - 1])));

    /// <summary>The place after the first consonant that follows a vowel.</summary>
    private readonly int RegionAfter(int start)
    {
        for (int at = start + 1; at < _length; at++)
        {
            if (IsVowel(at - 1) && !IsVowel(at))
            {
                return at + 1;
            }
        }

        return _length;
    }

    private sealed record Rule(byte[] Ending, byte[] Replacement)
    {
        public bool Is(ReadOnlySpan<byte> ending) => ending.SequenceEqual(Ending);
    }
}
