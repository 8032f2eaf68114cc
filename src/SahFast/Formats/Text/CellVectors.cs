using System.Buffers.Text;

namespace SahFast.Formats.Text;

/// <summary>The way in which a column of text holds a vector in each cell: printed, as bare numbers, or as base64.</summary>
/// <param name="Separator">What parts bare numbers.</param>
/// <param name="Packed">The floats whose bytes the base64 spells.</param>
internal sealed record CellVectors(char? Separator = null, ElementType? Packed = null)
{
    // Under a heading that does not say "vector", fewer numbers may be a date or a place.
    private const int TellingLength = 16;

    public static CellVectors Printed { get; } = new();

    /// <summary>The form of most of a column's first cells, or null if they are not vectors.</summary>
    public static CellVectors? Of(string heading, IEnumerable<string?> sample)
    {
        string[] cells = [.. sample.Take(TextTable.SampleRows).Select(cell => cell?.Trim() ?? "").Where(cell => cell != "")];
        bool Most(Func<string, bool> test) => cells.Length > 0 && cells.Count(test) * 2 >= cells.Length;
        if (Most(cell => PrintedVector.Is(cell)))
        {
            return Printed;
        }

        // Two numbers around a comma may be one.
        int least = ColumnNames.IsVector(heading) ? 3 : TellingLength;
        foreach (char separator in ";|, ")
        {
            if (Most(cell => Parts(cell, separator) is var parts && parts.Length >= least && parts.All(part => NumberText.IsNumeric(part))))
            {
                return new CellVectors(separator);
            }
        }

        int leastLetters = ColumnNames.IsVector(heading) ? 8 : 8 * TellingLength;
        bool IsBase64(string cell) => cell.Length >= leastLetters && !NumberText.IsDigits(cell) && Base64.IsValid(cell);
        IEnumerable<string> whole = cells.Where(cell => cell.Length == cells[^1].Length && IsBase64(cell));
        return Most(IsBase64) && PackedFloats.Guess([.. whole.Select(Convert.FromBase64String)]) is { } type
            ? new CellVectors(Packed: type)
            : null;
    }

    /// <summary>Services send float32. Any other type is a guess.</summary>
    public CellVectors Told(InputPath path, ReadOptions options)
    {
        if (Packed is { } type && type != ElementType.Float32)
        {
            options.Notice?.Invoke($"{path}: its base64 is read as {type}, going by its bytes");
        }

        return this;
    }

    public void AddTo(ParsedRows rows, ReadOnlySpan<char> cell, long place, bool mayBeMatrix = false)
    {
        if (cell.Trim().IsEmpty)
        {
            throw rows.Error(place, "the vector is missing");
        }

        if (Separator is { } separator)
        {
            rows.AddRow(Array.ConvertAll(Parts(cell.ToString(), separator), part =>
                NumberText.TryParse(part, out float value) ? value : throw rows.Error(place, $"{Quote.Of(part)} is not a number")), place);
        }
        else if (Packed is { } type)
        {
            PackedFloats.AddTo(rows, Base64.IsValid(cell)
                ? Convert.FromBase64String(cell.ToString())
                : throw rows.Error(place, $"{Quote.Of(cell)} is not base64, as the first rows are"), type, place);
        }
        else if (cell.Length >= TellingLength && Base64.IsValid(cell) && !cell.Contains(' '))
        {
            throw rows.Error(place, $"{Quote.Of(cell)} is not a list of numbers, nor base64 of little-endian floats; save it as a list");
        }
        else
        {
            PrintedVector.AddTo(rows, cell, place, mayBeMatrix);
        }
    }

    private static string[] Parts(string cell, char separator) =>
        cell.Split(separator, separator == ' ' ? StringSplitOptions.RemoveEmptyEntries : StringSplitOptions.TrimEntries);
}
