namespace SahFast.Records;

/// <summary>A filter has a wrong name, type or syntax, or is too large. For one that was text, the message shows the place.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1032", Justification = "Only the engine makes one.")]
public sealed class FilterException : ArgumentException
{
    private const int Shown = 40;

    internal FilterException(string cause, FilterPlace place)
        : base(place.Text is null
            ? $"In the filter, {cause}."
            : $"At character {place.Index + 1} of the filter, {cause}: {Excerpt(place)}") =>
        Position = place.Text is null ? null : place.Index;

    /// <summary>The index of the character at which the fault lies, if the filter was text.</summary>
    public int? Position { get; }

    private static string Excerpt(FilterPlace place)
    {
        (string text, int index) = (place.Text!, place.Index);
        (int first, int end) = (Math.Max(0, index - Shown), Math.Min(text.Length, index + Shown));
        first += first < index && char.IsLowSurrogate(text[first]) ? 1 : 0;
        end -= end > index && char.IsHighSurrogate(text[end - 1]) ? 1 : 0;
        string excerpt = $"{(first > 0 ? "..." : "")}{text[first..index]}>>>{text[index..end]}{(end < text.Length ? "..." : "")}";
        return string.Concat(excerpt.Select(character => char.IsControl(character) ? ' ' : character));
    }
}

/// <summary>Where a part of a filter was written, if it was text.</summary>
internal readonly record struct FilterPlace(string? Text, int Index);
