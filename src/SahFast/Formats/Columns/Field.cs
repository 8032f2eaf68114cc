namespace SahFast.Formats;

/// <summary>A named part of a file: a column, a data set or a member of JSON objects.</summary>
/// <param name="Name">Nested names are joined by a dot or a slash.</param>
/// <param name="IsVector">Whether a row holds several numbers.</param>
internal sealed record Field(string Name, bool IsVector)
{
    public string LastName => Name[(Name.LastIndexOfAny(['.', '/']) + 1)..];
}
