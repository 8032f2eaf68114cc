using System.Buffers;
using System.Globalization;
using System.Text.RegularExpressions;

namespace SahFast.Formats.Text;

/// <summary>
/// A vector as Python or a database prints it: <c>[1, 2]</c>, NumPy's <c>[1 2]</c> over several lines, <c>array([1, 2], dtype=...)</c>,
/// <c>tensor([1, 2])</c>, <c>[np.float32(1), ...]</c>, <c>(1, 2)</c> or <c>{1,2}</c>.
/// </summary>
internal static partial class PrintedVector
{
    /// <summary>What <see cref="Measure"/> gives for a vector that goes on past the end of the text.</summary>
    public const int Unclosed = -1;

    private static readonly SearchValues<char> Plain = SearchValues.Create("0123456789.,+-eE \t\n");
    private static readonly SearchValues<char> Separators = SearchValues.Create(", \t\n");

    public static bool Is(ReadOnlySpan<char> cell) => cell.Length > 0 && Measure(cell) == cell.Length;

    /// <summary>The length of the vector with which the text starts, 0 if it starts with none, or <see cref="Unclosed"/>.</summary>
    public static int Measure(ReadOnlySpan<char> text)
    {
        if (text is not ['[' or '{' or '(' or 'a' or 't' or 'n', ..] || OpeningLength(text) is not (> 0 and int at))
        {
            return 0;
        }

        int lists = text[..at].Count('[') + text[..at].Count('{');
        bool isCall = text[..at].Contains('(');
        for (int depth = Math.Max(lists, 1); depth > 0;)
        {
            int skipped = text[at..].IndexOfAnyExcept(Plain);
            if (skipped < 0)
            {
                // pandas cuts a long cell short so.
                return text.EndsWith("...") ? text.Length : Unclosed;
            }

            at += skipped;
            if (WordLength(text[at..]) is > 0 and int word)
            {
                at += word;
                continue;
            }

            if (text[at] is not ('[' or ']' or '}' or ')'))
            {
                return 0;
            }

            depth += text[at++] == '[' ? 1 : -1;
        }

        if (!isCall || lists == 0)
        {
            // (12) and (1,234) are an accountant's negative numbers.
            return lists > 0 || text[..at].Contains(", ", StringComparison.Ordinal) ? at : 0;
        }

        return EndOfCall(text, at);
    }

    /// <summary>Adds the vector of a cell, or where that is allowed each row of a printed matrix.</summary>
    public static void AddTo(ParsedRows rows, ReadOnlySpan<char> cell, long place, bool mayBeMatrix = false)
    {
        cell = cell.Trim();
        if (!Is(cell))
        {
            throw rows.Error(place, cell.IsEmpty ? "the vector is missing" : $"{Quote.Of(cell)} is not a list of numbers");
        }

        if (cell.Contains("...", StringComparison.Ordinal))
        {
            throw rows.Error(place, "the vector was printed with '...' in place of some values, which are lost; save it with tolist()");
        }

        ReadOnlySpan<char> rest = cell[OpeningLength(cell)..];
        for (int end; ; rest = rest[(end + 1)..].TrimStart(", \t\n["))
        {
            end = rest.IndexOfAny(']', '}') is >= 0 and int bracket ? bracket : rest.Length - 1;
            AddValues(rows, rest[..end], place);
            rows.EndRow(place);
            if (rest[(end + 1)..].TrimStart("], \t\n") is not ['[', ..])
            {
                return;
            }

            if (!mayBeMatrix)
            {
                throw rows.Error(place, "the cell holds several vectors, where one is wanted");
            }
        }
    }

    private static void AddValues(ParsedRows rows, ReadOnlySpan<char> list, long place)
    {
        if (Gap().IsMatch(list))
        {
            throw rows.Error(place, "a value of the vector is missing");
        }

        foreach (Range range in list.SplitAny(Separators))
        {
            ReadOnlySpan<char> text = list[range] is [.. var call, ')'] ? call[(call.IndexOf('(') + 1)..] : list[range];
            if (!text.IsEmpty)
            {
                rows.Add(text switch
                {
                    "True" => 1,
                    "False" => 0,
                    _ when float.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out float value)
                        && float.IsFinite(value) => value,
                    _ => throw rows.Error(place, $"{Quote.Of(text)} is not a finite number"),
                });
            }
        }
    }

    // Past the arguments that follow the list, such as dtype=float32 or shape=(3,).
    private static int EndOfCall(ReadOnlySpan<char> text, int at)
    {
        for (int depth = 1; at < text.Length; at++)
        {
            depth += text[at] == '(' ? 1 : 0;
            if (text[at] == ')' && --depth == 0)
            {
                return at + 1;
            }
        }

        return Unclosed;
    }

    private static int OpeningLength(ReadOnlySpan<char> text) => MatchLength(Opening(), text);

    private static int WordLength(ReadOnlySpan<char> text) => MatchLength(Word(), text);

    private static int MatchLength(Regex pattern, ReadOnlySpan<char> text)
    {
        Regex.ValueMatchEnumerator matches = pattern.EnumerateMatches(text);
        return matches.MoveNext() ? matches.Current.Length : 0;
    }

    [GeneratedRegex(@"^(?:(?:(?:np\.|numpy\.)?array\(|tensor\(|tf\.Tensor\(\s*)?\[{1,3}|\{|\()(?=\s*(?:[-+.0-9\]nNiTF]|tensor|$))")]
    private static partial Regex Opening();

    [GeneratedRegex(@"^(?:(?:np\.\w{3,8}|tensor)\([-+.\w]{1,40}\)|nan|NaN|inf|Infinity|None|null|NULL|True|False)")]
    private static partial Regex Word();

    [GeneratedRegex(@",\s*,")]
    private static partial Regex Gap();
}
