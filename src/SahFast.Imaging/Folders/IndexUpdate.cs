using System.Diagnostics;
using SahFast.Search;

namespace SahFast.Imaging.Folders;

/// <summary>Brings an index in step with a listing of photos.</summary>
internal sealed class IndexUpdate(HashIndex index, LibraryPlan plan, PhotoRun run)
{
    private const int RenameBatch = 4096;

    private static readonly TimeSpan SaveInterval = TimeSpan.FromSeconds(5);

    private readonly PhotoFolder _listing = plan.Listing;
    private readonly PhotoMatching _matching = new(index, plan, run.Workers);
    private readonly long _countBefore = index.Count;

    // The ids of the items that are out of date, until a fresh one takes their place.
    private readonly Dictionary<PhotoFile, long> _stale = [];
    private int _added;
    private int _changed;

    /// <summary>Follows every change, and saves as it goes, so that an interrupted run keeps what it has done.</summary>
    public PhotoIndexReport Run()
    {
        index.Remove([.. _matching.Misplaced]);
        index.SetProperty(ShardRecord.Key, _listing.Shard);
        var sinceSave = Stopwatch.StartNew();
        try
        {
            Encode(Begin(), () =>
            {
                if (sinceSave.Elapsed >= SaveInterval)
                {
                    index.Save();
                    sinceSave.Restart();
                }
            });
        }
        catch (OperationCanceledException)
        {
            index.Save();
            throw;
        }

        long[] lost = [.. _stale.Values, .. _matching.Gone.Select(item => item.Id)];
        if (index.Count == lost.Length && !_listing.IsShard)
        {
            throw run.NothingReadable(_listing);
        }

        index.Remove(lost);
        PhotoIndexReport report = Report();
        if (4L * (report.Removed + report.Changed + report.Moved) > index.Count)
        {
            index.Compact();
        }

        return report;
    }

    /// <summary>Encodes those of the named photos that are new or changed. It drops nothing, and saves nothing.</summary>
    public PhotoIndexReport Add(PhotoFolder named)
    {
        HashSet<FileIdentity?> wanted = [.. named.Photos.Select(photo => photo.Status?.Identity)];
        Encode(Begin().Where(photo => wanted.Contains(photo.Status?.Identity)), () => { });
        return run.Skipped.Count() >= named.Photos.Count ? throw run.NothingReadable(named) : Report();
    }

    /// <summary>Records the folders and the new names, and gives the photos that need encoding.</summary>
    private IEnumerable<PhotoFile> Begin()
    {
        IEnumerable<string> awayMounts =
            _matching.Away.Values.Where(place => place.Cause == AwayCause.Unmounted).Select(place => place.Path);
        (_listing.Library with { Mounts = [.. _listing.Library.Mounts.Union(awayMounts).Order(StringComparer.Ordinal)] }).RecordIn(index);
        IEnumerable<KnownPhoto> renamed = _matching.Unchanged.Concat(_matching.Away.Keys)
            .Where(item => item.Name != _listing.Library.NameOf(item.Path))
            .Select(item => item with { Name = _listing.Library.NameOf(item.Path) })
            .Concat(_matching.Moved.Select(pair => pair.Item with { Name = pair.Photo.Name, Stamp = pair.Photo.Stamp }));
        foreach (KnownPhoto[] batch in renamed.Chunk(RenameBatch))
        {
            Rename(batch);
        }

        _matching.Changed.ForEach(pair => _stale[pair.Photo] = pair.Item.Id);
        return _matching.New.Concat(_stale.Keys).OrderBy(photo => photo.Position);
    }

    private void Rename(KnownPhoto[] items)
    {
        int dimension = index.KeepsVectors ? index.Model!.PooledDimension : 0;
        int recordBytes = index.Model!.RecordBytes;
        var records = new byte[items.Length * recordBytes];
        var vectors = new float[items.Length * dimension];
        foreach ((int row, KnownPhoto item) in items.Index())
        {
            index.TryGetRecord(item.Id, records.AsSpan(row * recordBytes, recordBytes));
            index.TryGetVector(item.Id, vectors.AsSpan(row * dimension, dimension));
        }

        index.Upsert(new ItemBatch
        {
            Records = records,
            Vectors = vectors,
            Ids = Array.ConvertAll(items, item => item.Id),
            Names = Array.ConvertAll(items, item => item.Name),
            Stamps = Array.ConvertAll(items, item => item.Stamp),
        });
    }

    private void Encode(IEnumerable<PhotoFile> photos, Action afterBatch)
    {
        foreach (PooledPhotos batch in run.Pool([.. photos], index.Model!).Where(batch => batch.Photos.Length > 0))
        {
            index.Upsert(new ItemBatch
            {
                Vectors = batch.Vectors.Span,
                Ids = AssignIds(batch.Photos),
                Names = Array.ConvertAll(batch.Photos, photo => photo.Name),
                Stamps = Array.ConvertAll(batch.Photos, photo => photo.Stamp),
            });
            afterBatch();
        }
    }

    // A changed photo keeps its id. A new one gets its position, so that shards agree with the whole, unless that id is past.
    private long[] AssignIds(PhotoFile[] photos)
    {
        long next = index.NextId;
        var ids = new long[photos.Length];
        for (int row = 0; row < photos.Length; row++)
        {
            if (_stale.Remove(photos[row], out ids[row]))
            {
                _changed++;
                continue;
            }

            ids[row] = _listing.IsShard ? photos[row].Position : Math.Max(photos[row].Position, next);
            next = ids[row] + 1;
            _added++;
        }

        return ids;
    }

    private PhotoIndexReport Report() => new()
    {
        Count = index.Count,
        Added = _added,
        Changed = _changed,
        Moved = _matching.Moved.Count,
        Removed = (int)(_countBefore + _added - index.Count),
        Skipped = [.. _listing.Unlisted, .. run.Skipped],
        Away = AwayPhotos.Tally(_matching.Away.Values),
        Roots = _listing.Roots,
    };
}
