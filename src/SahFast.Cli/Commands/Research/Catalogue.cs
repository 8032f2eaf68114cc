namespace SahFast.Cli.Commands;

/// <summary>What a protocol needs to know of the items or of the queries.</summary>
/// <param name="Path">Where they come from, for messages.</param>
/// <param name="Names">An entry for each, null where it has no name.</param>
/// <param name="ArePhotos">Whether they can be cropped.</param>
internal sealed record Catalogue(string Path, IReadOnlyList<string?> Names, bool ArePhotos = false)
{
    /// <summary>The items' ids, ascending, where they are not simply the row numbers.</summary>
    public long[]? Ids { get; init; }

    public int Count => Names.Count;

    public bool HasNames => Names.Any(name => name is not null);
}
