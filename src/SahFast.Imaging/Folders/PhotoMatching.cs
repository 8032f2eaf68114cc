using SahFast.Search;

namespace SahFast.Imaging.Folders;

/// <summary>An item of an index, and the path at which its photo is expected.</summary>
internal sealed record KnownPhoto(long Id, string Name, string Path, long Stamp);

/// <summary>Pairs the items of an index with the photos of a listing. It changes nothing.</summary>
internal sealed class PhotoMatching
{
    private readonly HashSet<KnownPhoto> _items = [];
    private readonly HashSet<PhotoFile> _photos;

    /// <param name="index">The items.</param>
    /// <param name="plan">The photos, and where the items' should be.</param>
    /// <param name="workers">Read samples of the photos that may have moved.</param>
    public PhotoMatching(HashIndex index, LibraryPlan plan, Workers workers)
    {
        _photos = [.. plan.Listing.Photos];
        MatchUnchanged(index, plan);
        var absences = new Absences(plan);
        foreach (KnownPhoto item in _items.Where(item => plan.KeepsAway && item.Stamp != PhotoStamp.None))
        {
            if (absences.Of(item.Path) is { } place)
            {
                Away[item] = place;
            }
        }

        // In a shard, a photo's id follows from its place.
        bool followsMoves = _items.Count > 0 && !plan.Listing.IsShard;
        if (followsMoves)
        {
            PhotoFile[] photos = [.. _photos];
            workers.For(photos.Length, (photo, worker) => _ = photos[photo].Stamp);
            MatchMoved();
        }

        _items.ExceptWith(Away.Keys);
        Changed.AddRange(Pair(item => item.Path, photo => photo.Path));
        if (followsMoves)
        {
            // Copied and deleted, or edited where no sample looks: the id stays, but the code cannot be trusted.
            Changed.AddRange(Pair(item => PhotoStamp.ContentOf(item.Stamp), photo => PhotoStamp.ContentOf(photo.Stamp)));
        }
    }

    /// <summary>The items whose files are as they were, where they were.</summary>
    public List<KnownPhoto> Unchanged { get; } = [];

    public List<(KnownPhoto Item, PhotoFile Photo)> Moved { get; } = [];

    public List<(KnownPhoto Item, PhotoFile Photo)> Changed { get; } = [];

    public Dictionary<KnownPhoto, AwayPlace> Away { get; } = [];

    /// <summary>The items of a shard whose ids are now other photos' places.</summary>
    public List<long> Misplaced { get; } = [];

    public IEnumerable<KnownPhoto> Gone => _items;

    public IEnumerable<PhotoFile> New => _photos;

    private void MatchUnchanged(HashIndex index, LibraryPlan plan)
    {
        Dictionary<string, PhotoFile> byPath = plan.Listing.Photos.ToDictionary(photo => Path.GetFullPath(photo.Path));
        foreach (IndexItem item in index.Items)
        {
            KnownPhoto? known = item.Name is { } name ? new KnownPhoto(item.Id, name, plan.PathOf(name), item.Stamp) : null;
            PhotoFile? photo = known is null ? null : byPath.GetValueOrDefault(known.Path);
            if (plan.Listing.IsShard && photo?.Position != item.Id)
            {
                Misplaced.Add(item.Id);
            }
            else if (photo?.Status is not null && PhotoStamp.IsOfVersion(item.Stamp, photo.Version) && _photos.Remove(photo))
            {
                Unchanged.Add(known!);
            }
            else if (known is not null)
            {
                _items.Add(known);
            }
        }
    }

    private void MatchMoved()
    {
        _items.RemoveWhere(item => Away.GetValueOrDefault(item)?.Cause is AwayCause.Unlisted or AwayCause.Unmounted);
        Moved.AddRange(Pair(item => (item.Stamp, Path.GetFileName(item.Path)), photo => (photo.Stamp, Path.GetFileName(photo.Path))));
        Moved.AddRange(Pair(item => item.Stamp, photo => photo.Stamp));

        // A stamp of version 0.1 says nothing of the content, so it must leave no choice.
        Moved.AddRange(Pair(
            item => (item.Stamp, Path.GetFileName(item.Path)), photo => (photo.Version, Path.GetFileName(photo.Path)), onlyUnique: true));
        Moved.AddRange(Pair(item => item.Stamp, photo => photo.Version, onlyUnique: true));

        // A few photos of a missing drive that turn up elsewhere are copies. Where most do, they have moved.
        Dictionary<AwayPlace, int> sizes = Away.Values.CountBy(place => place).ToDictionary();
        var copies = Moved.Where(pair => Away.ContainsKey(pair.Item)).GroupBy(pair => Away[pair.Item])
            .Where(found => found.Key.Cause != AwayCause.EmptyFolder && 2 * found.Count() <= sizes[found.Key])
            .SelectMany(found => found).ToHashSet();
        Moved.RemoveAll(copies.Contains);
        _photos.UnionWith(copies.Select(pair => pair.Photo));
        Moved.ForEach(pair => Away.Remove(pair.Item));
    }

    /// <summary>Takes out, in order, the pairs of an item and a photo whose keys are equal.</summary>
    private List<(KnownPhoto, PhotoFile)> Pair<TKey>(Func<KnownPhoto, TKey> ofItem, Func<PhotoFile, TKey> ofPhoto, bool onlyUnique = false)
    {
        List<(KnownPhoto, PhotoFile)> pairs = [];
        ILookup<TKey, KnownPhoto> items = _items.OrderBy(item => item.Id).ToLookup(ofItem);
        foreach (IGrouping<TKey, PhotoFile> photos in
            _photos.Where(photo => photo.Status is not null).OrderBy(photo => photo.Position).ToLookup(ofPhoto))
        {
            if (!onlyUnique || (photos.Count() == 1 && items[photos.Key].Count() == 1))
            {
                pairs.AddRange(items[photos.Key].Zip(photos));
            }
        }

        foreach ((KnownPhoto item, PhotoFile photo) in pairs)
        {
            _items.Remove(item);
            _photos.Remove(photo);
        }

        return pairs;
    }
}
