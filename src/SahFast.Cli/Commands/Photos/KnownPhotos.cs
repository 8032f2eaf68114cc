using SahFast.Imaging;
using SahFast.Imaging.Duplicates;
using SahFast.Imaging.Folders;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>The photos of <c>--already-in</c>.</summary>
internal sealed class KnownPhotos
{
    private readonly string[] _roots;
    private readonly string[] _asked;
    private readonly HashSet<long> _ids;

    /// <param name="place">The folder or index that was given.</param>
    /// <param name="folders">All the folders that were given.</param>
    /// <param name="index">The index of all the photos, unless none could be indexed.</param>
    /// <param name="stored">The index that was given, if any.</param>
    /// <param name="unindexed">The files that the index lacks.</param>
    public KnownPhotos(string place, string[] folders, HashIndex? index, HashIndex? stored, IEnumerable<PhotoFile> unindexed)
    {
        // A folder that is named by itself is asked about, even if it lies within the known folder or index.
        Place = place;
        bool isFolder = Files.TryStatus(FileNames.Full(place)) is { IsFolder: true };
        _roots = isFolder ? [FileNames.Full(place)] : [.. PhotoDuplicates.LibraryOf(stored!).Roots];
        _asked = [.. folders.Select(FileNames.Full).Where(folder => !isFolder || !PhotoLibrary.ReallyHolds(folder, _roots[0]))];
        PhotoLibrary? library = PhotoLibrary.Of(index);
        bool IsKnown(IndexItem item) =>
            library!.PathOf(item) is { } path && (isFolder ? Holds(path) : stored!.Contains(item.Id) && !IsAsked(path));

        _ids = index is null ? [] : [.. index.Items.Where(IsKnown).Select(item => item.Id)];
        bool[] others = [.. unindexed.Select(file => Holds(file.Path))];
        bool hasKnown = _ids.Count > 0 || others.Contains(true), hasAsked = _ids.Count < index?.Count || others.Contains(false);
        if (!hasKnown || !hasAsked)
        {
            throw new UsageException($"{(hasKnown ? "all" : "none")} of the photos are in {place}, so there is nothing to compare");
        }
    }

    public string Place { get; }

    /// <summary>How many of them the index has.</summary>
    public int Indexed => _ids.Count;

    public bool Holds(Photo photo) => photo.Id < 0 ? Holds(photo.Path) : _ids.Contains(photo.Id);

    private bool IsAsked(string path) => _asked.Any(folder => PhotoLibrary.ReallyHolds(folder, path));

    private bool Holds(string path) => _roots.Any(root => PhotoLibrary.ReallyHolds(root, path)) && !IsAsked(path);
}
