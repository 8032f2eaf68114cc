namespace SahFast.Formats;

/// <summary>An entry of a list, with the line or row on which it stands.</summary>
internal readonly record struct ListEntry(string Unit, long Number, string Text, bool IsMissing = false)
{
    public string Place => $"{Unit} {Number}";
}
