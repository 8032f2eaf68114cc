using SahFast.Search;

namespace SahFast.Imaging.Folders;

/// <summary>How the folders that a run names stand to those of the index that is there: the same, moved, further ones, or others.</summary>
internal sealed class LibraryPlan
{
    private readonly PhotoLibrary? _known;
    private readonly Dictionary<string, string> _movedRoots = [];

    public LibraryPlan(PhotoFolder named, HashIndex? former, PhotoIndexOptions options, CancellationToken cancellation)
    {
        Listing = named;
        if (named.IsLibrary && PhotoLibrary.Of(former) is { } known)
        {
            bool extends = options.OnlyAdds || known.Roots.Any(old => named.Roots.Any(root => PhotoLibrary.Holds(root, old)));
            FindMovedRoots(former!, known, extends);
            _known = extends || _movedRoots.Count > 0 ? known : null;
        }

        foreach (string root in named.IsOneFile ? [] : named.Roots.Except(_known?.Roots ?? []))
        {
            PhotoFolder.RequireExists(root);
        }

        IsOfSomethingElse = named.IsLibrary && former is not null && _known is null;
        KeepsAway = _known is not null && !options.Prune && !named.IsShard;
        if (named.IsLibrary && !named.IsShard)
        {
            PhotoLibrary whole = Join(named.Library, options);
            bool isListed = whole.Folder == named.Root && whole.Roots.SequenceEqual(named.Roots)
                && whole.Exclude.SequenceEqual(named.Library.Exclude);
            Listing = isListed ? named : PhotoFolder.List(whole, cancellation).RequirePhotos(named.Root);
        }
    }

    /// <summary>A plan for an index whose names are those of the listing already, and which keeps nothing else.</summary>
    public LibraryPlan(PhotoFolder listing) => Listing = listing;

    /// <summary>The photos of all the folders that the index is to follow.</summary>
    public PhotoFolder Listing { get; }

    /// <summary>Whether the index holds other folders, or no photos at all.</summary>
    public bool IsOfSomethingElse { get; }

    public bool KeepsAway { get; }

    /// <summary>The folders that were mounts, and now are not.</summary>
    public IEnumerable<string> Unmounted => (_known?.Mounts ?? []).Except(Listing.Library.Mounts);

    /// <summary>Where the photo that the index has under a name should now be.</summary>
    public string PathOf(string name) => Follow((_known ?? Listing.Library).PathOf(name));

    private static bool IsReachedFrom(string outer, string root, Exclusions exclusions)
    {
        string path = root;
        while (path.Length > outer.Length && !exclusions.Cover(outer, path))
        {
            path = Path.GetDirectoryName(path)!;
        }

        return path == outer && root != outer;
    }

    private static string Rebase(string path, string from, string to) => Path.Join(to, path.AsSpan(from.Length));

    private string Follow(string path) =>
        _movedRoots.Keys.Where(root => PhotoLibrary.Holds(root, path)).MaxBy(root => root.Length) is { } moved
            ? Rebase(path, moved, _movedRoots[moved])
            : path;

    private PhotoLibrary Join(PhotoLibrary named, PhotoIndexOptions options)
    {
        string[] exclude = [.. (options.Exclude is null ? _known?.Exclude ?? [] : []).Union(named.Exclude)];
        var exclusions = new Exclusions(exclude);
        string[] roots = [.. (_known?.Roots ?? []).Select(Follow).Union(named.Roots)];
        if (options.Prune)
        {
            roots = [.. roots.Intersect(named.Roots).Where(root => Files.TryStatus(root) is not null)];
        }

        string folder = _known is null ? named.Folder : Follow(_known.Folder);
        string[] folders = [.. roots.Where(root => Files.TryStatus(root) is { IsFolder: true })];

        // A root within another is no root of its own, unless it is away.
        bool IsInner(string root) => Files.TryStatus(root) is not null && folders.Any(outer => IsReachedFrom(outer, root, exclusions));
        roots = [.. roots.Where(root => !IsInner(root))];
        bool keepsFolder = roots.Any(root => PhotoLibrary.Holds(folder, root));
        return new PhotoLibrary(keepsFolder ? folder : named.Folder) { Roots = roots, Exclude = exclude };
    }

    // Names prove nothing, since every camera counts from IMG_0001.
    private void FindMovedRoots(HashIndex index, PhotoLibrary known, bool extends)
    {
        foreach (string old in known.Roots.Except(Listing.Roots))
        {
            FileStatus? status = Files.TryStatus(old);
            bool isGone = status is null || Files.TryList(old) is [];
            string[] fresh = [.. Listing.Roots.Except(known.Roots).Except(_movedRoots.Values)];
            if (fresh.Length == 0 || (extends && !isGone))
            {
                continue;
            }

            (string Path, long Stamp)[] items =
            [
                .. index.Items.Select(item => (Path: known.PathOf(item) ?? "", item.Stamp))
                    .Where(item => PhotoLibrary.Holds(old, item.Path)),
            ];
            int needed = isGone ? (items.Length / 2) + 1 : Math.Max(1, items.Length);
            bool IsNewPlace(string root) =>
                (status is not null && Files.TryStatus(root)?.Identity == status.Value.Identity) || CountFound(items, old, root) >= needed;
            if (Array.Find(fresh, IsNewPlace) is { } place)
            {
                _movedRoots[old] = place;
            }
        }
    }

    private int CountFound((string Path, long Stamp)[] items, string old, string root)
    {
        Dictionary<string, PhotoFile> photos =
            Listing.Photos.Where(photo => PhotoLibrary.Holds(root, photo.Path)).ToDictionary(photo => photo.Path);
        return items.Count(item => photos.GetValueOrDefault(Rebase(item.Path, old, root)) is { } photo
            && (PhotoStamp.IsOfVersion(item.Stamp, photo.Version)
                || PhotoStamp.ContentOf(item.Stamp) == PhotoStamp.ContentOf(photo.Stamp)));
    }
}
