namespace SahFast.Imaging.Folders;

internal enum AwayCause
{
    Unlisted,
    Unmounted,
    BrokenLink,
    MissingRoot,

    /// <summary>As a mount point is while nothing is mounted on it.</summary>
    EmptyFolder,
}

/// <summary>A folder or link whose photos are out of reach for now.</summary>
internal sealed record AwayPlace(string Path, AwayCause Cause);

/// <summary>Tells a photo that is away from one that was deleted.</summary>
internal sealed class Absences(LibraryPlan plan)
{
    private readonly PhotoLibrary _library = plan.Listing.Library;
    private readonly Dictionary<string, AwayPlace?> _ofFolders = [];

    private readonly AwayPlace[] _places =
    [
        .. plan.Unmounted.Select(mount => new AwayPlace(mount, AwayCause.Unmounted)),
        .. plan.Listing.Unlisted.Select(folder => plan.Listing.Library.PathOf(folder.Name.TrimEnd('/')))
            .Select(folder => new AwayPlace(folder, AwayCause.Unlisted)),
    ];

    /// <summary>Why a photo cannot be found at its path, or null if it is simply no longer there.</summary>
    public AwayPlace? Of(string path) => _library.RootOf(path) is { } root
        ? Array.Find(_places, place => PhotoLibrary.Holds(place.Path, path)) ?? Examine(path, root)
        : null;

    private AwayPlace? Examine(string path, string root)
    {
        try
        {
            bool isEmpty = Files.Status(path).IsFolder && Files.TryList(path) is [];
            return isEmpty ? new AwayPlace(path, path == root ? AwayCause.MissingRoot : AwayCause.EmptyFolder) : null;
        }
        catch (FileNotFoundException)
        {
            if (Files.TryStatus(path, followLink: false) is not null)
            {
                return new AwayPlace(path, AwayCause.BrokenLink);
            }

            return path == root ? new AwayPlace(root, AwayCause.MissingRoot) : ExamineFolder(Path.GetDirectoryName(path)!, root);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return (path == root ? null : ExamineFolder(Path.GetDirectoryName(path)!, root)) ?? new AwayPlace(path, AwayCause.Unlisted);
        }
    }

    private AwayPlace? ExamineFolder(string folder, string root) =>
        _ofFolders.TryGetValue(folder, out AwayPlace? place) ? place : _ofFolders[folder] = Examine(folder, root);
}
