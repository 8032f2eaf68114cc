using System.Diagnostics;
using SahFast.Search;

namespace SahFast.Imaging.Folders;

/// <summary>Brings a saved index in step with a folder, and saves as it goes, so that an interrupted run keeps what it has done.</summary>
internal sealed class IndexUpdate(HashIndex index, PhotoFolder folder, PhotoRun run)
{
    private static readonly TimeSpan SaveInterval = TimeSpan.FromSeconds(5);

    // The ids of the items that are out of date, until a fresh one takes their place.
    private readonly Dictionary<string, long> _stale = [];
    private int _added;
    private int _changed;

    public PhotoIndexReport Run()
    {
        long before = index.Count;
        PhotoFile[] pending = Pending();
        try
        {
            Encode(pending);
        }
        catch (OperationCanceledException)
        {
            index.Save();
            throw;
        }

        if (index.Count == _stale.Count && !folder.IsShard)
        {
            throw run.NothingReadable(folder);
        }

        index.Remove([.. _stale.Values]);
        int removed = (int)(before + _added - index.Count);
        if (4L * (removed + _changed) > index.Count)
        {
            index.Compact();
        }

        return new PhotoIndexReport
        {
            Count = index.Count,
            Added = _added,
            Changed = _changed,
            Removed = removed,
            Skipped = [.. folder.Unlisted, .. run.Skipped],
        };
    }

    private PhotoFile[] Pending()
    {
        Dictionary<string, PhotoFile> pending = folder.Photos.ToDictionary(photo => photo.Name);
        List<long> misplaced = [];
        foreach (IndexItem item in index.Items)
        {
            PhotoFile? photo = item.Name is null ? null : pending.GetValueOrDefault(item.Name);
            if (folder.IsShard && photo?.Position != item.Id)
            {
                misplaced.Add(item.Id);
            }
            else if (photo is not null && PhotoStamp.IsOfVersion(item.Stamp, photo.Version))
            {
                pending.Remove(photo.Name);
            }
            else if (item.Name is { } name && !folder.Unlisted.Any(unlisted => name.StartsWith(unlisted.Name, StringComparison.Ordinal)))
            {
                _stale[name] = item.Id;
            }
        }

        index.Remove([.. misplaced]);
        return [.. folder.Photos.Where(photo => pending.ContainsKey(photo.Name))];
    }

    private void Encode(PhotoFile[] photos)
    {
        var sinceSave = Stopwatch.StartNew();
        foreach (PooledPhotos batch in run.Pool(photos, index.Model!).Where(batch => batch.Photos.Length > 0))
        {
            index.Upsert(new ItemBatch
            {
                Vectors = batch.Vectors.Span,
                Ids = AssignIds(batch.Photos),
                Names = Array.ConvertAll(batch.Photos, photo => photo.Name),
                Stamps = Array.ConvertAll(batch.Photos, photo => photo.Stamp),
            });
            if (sinceSave.Elapsed >= SaveInterval)
            {
                index.Save();
                sinceSave.Restart();
            }
        }
    }

    // A changed photo keeps its id. A new one gets its position, so that shards agree with the whole, unless that id is past.
    private long[] AssignIds(PhotoFile[] photos)
    {
        long next = index.NextId;
        var ids = new long[photos.Length];
        for (int row = 0; row < photos.Length; row++)
        {
            if (_stale.Remove(photos[row].Name, out ids[row]))
            {
                _changed++;
                continue;
            }

            ids[row] = folder.IsShard ? photos[row].Position : Math.Max(photos[row].Position, next);
            next = ids[row] + 1;
            _added++;
        }

        return ids;
    }
}
