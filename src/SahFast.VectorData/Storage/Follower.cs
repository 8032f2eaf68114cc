using System.Runtime.InteropServices;
using SahFast.Search;
using SahFast.VectorData.Values;

namespace SahFast.VectorData.Storage;

/// <summary>
/// The index of a further vector, which the records keep in their data. Its items have their ids and stamps. All of it follows from
/// them, so it is saved after them, and catches up when it is opened.
/// </summary>
internal sealed record Follower(int Number, IndexSettings Settings, VectorIndex Vectors)
{
    private const int RecordsPerSave = 4096;

    private HashIndex Index => Vectors.Index;

    public static Follower OpenToRead(string path, int number, IndexSettings settings)
    {
        try
        {
            return new Follower(number, settings, new VectorIndex(HashIndex.Open(path)));
        }
        catch (FileNotFoundException exception)
        {
            throw new IOException($"{path}: is missing. A store that is not read-only makes it when it opens the collection.", exception);
        }
    }

    /// <summary>Opens the file, or replaces one that is missing, damaged or made otherwise.</summary>
    public static Follower Open(string path, int number, IndexSettings settings, IndexSnapshot records)
    {
        try
        {
            return Prepare(HashIndex.OpenForWriting(path), index =>
            {
                if (!settings.Made(index))
                {
                    throw new InvalidDataException($"{path}: was made with other settings");
                }

                index.Verify();
            });
        }
        catch (Exception exception) when (exception is FileNotFoundException or InvalidDataException)
        {
            return Prepare(settings.CreateIndex(exactVectors: false), index => index.Save(path));
        }

        Follower Prepare(HashIndex index, Action<HashIndex> start)
        {
            try
            {
                start(index);
                var follower = new Follower(number, settings, new VectorIndex(index));
                follower.CatchUp(records);
                return follower;
            }
            catch
            {
                index.Dispose();
                throw;
            }
        }
    }

    public static bool Follows(IndexSnapshot vectors, IndexSnapshot records) =>
        vectors.Properties.GetValueOrDefault(RecordFile.VersionKey) == records.Properties.GetValueOrDefault(RecordFile.VersionKey);

    /// <summary>Makes the items with these ids agree with the records, and saves them as following that state.</summary>
    public void Follow(IndexSnapshot records, IEnumerable<long> ids)
    {
        Index.SetProperty(RecordFile.VersionKey, null);
        foreach ((int number, long[] part) in ids.Chunk(RecordsPerSave).Index())
        {
            if (number > 0)
            {
                Index.Save();
            }

            Replace(records, part);
        }

        Index.SetProperty(RecordFile.VersionKey, records.Properties[RecordFile.VersionKey]);
        Index.Save();
    }

    private void CatchUp(IndexSnapshot records)
    {
        using IndexSnapshot held = Index.Snapshot();
        if (!Follows(held, records))
        {
            IEnumerable<long> gone = held.AllIds().Where(id => !records.Contains(id));
            Follow(records, gone.Concat(records.AllIds().Where(IsStale)));
        }

        bool IsStale(long id) => records.GetStamp(id) != (held.GetStamp(id) ?? 0);
    }

    private void Replace(IndexSnapshot records, long[] ids)
    {
        List<long> found = [];
        List<float> vectors = [];
        foreach (long id in ids)
        {
            if (Row.TryFind(records.GetData(id), Number, out ReadOnlySpan<byte> bytes)
                && MemoryMarshal.Cast<byte, float>(bytes) is var vector && Settings.CanFind(vector))
            {
                found.Add(id);
                vectors.AddRange(vector);
            }
        }

        var items = new ItemBatch
        {
            Vectors = CollectionsMarshal.AsSpan(vectors),
            Ids = CollectionsMarshal.AsSpan(found),
            Stamps = found.Select(id => records.GetStamp(id)!.Value).ToArray(),
        };
        Index.Apply(new IndexChange { RemoveIds = ids, Put = items });
    }
}
