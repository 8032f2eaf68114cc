using System.Collections.Concurrent;
using SahFast.Search;

namespace SahFast.VectorData.Storage;

/// <summary>A file takes one writer, so all the stores on a folder share its collections. The last of them closes those.</summary>
internal sealed class SharedFolder
{
    private static readonly Dictionary<string, SharedFolder> InUse =
        new(OperatingSystem.IsWindows() ? StringComparer.OrdinalIgnoreCase : StringComparer.Ordinal);

    private readonly Dictionary<string, SharedCollection> _collections = [];
    private readonly ConcurrentDictionary<SharedCollection, bool> _open = [];
    private readonly int _mostOpen;
    private int _stores;

    private SharedFolder(string path, bool isReadOnly, int mostOpen) => (Path, IsReadOnly, _mostOpen) = (path, isReadOnly, mostOpen);

    public string Path { get; }

    /// <summary>Stores that only read share their own collections, as if they were in another process.</summary>
    public bool IsReadOnly { get; }

    private string Key => $"{IsReadOnly} {Path}";

    public static SharedFolder Acquire(string folder, bool isReadOnly, int mostOpen)
    {
        var made = new SharedFolder(System.IO.Path.TrimEndingDirectorySeparator(System.IO.Path.GetFullPath(folder)), isReadOnly, mostOpen);
        lock (InUse)
        {
            SharedFolder shared = InUse.GetValueOrDefault(made.Key) ?? (InUse[made.Key] = made);
            shared._stores++;
            return shared;
        }
    }

    public SharedCollection Collection(string name)
    {
        lock (_collections)
        {
            ObjectDisposedException.ThrowIf(Volatile.Read(ref _stores) == 0, typeof(SahFastVectorStore));
            return _collections.GetValueOrDefault(name) ?? (_collections[name] = new(this, new CollectionFiles(Path, name)));
        }
    }

    public string[] ListNames() =>
        [.. CollectionFiles.AllRecords(Path).Select(RecordFile.ReadName).OfType<string>().Distinct().Order(StringComparer.Ordinal)];

    /// <summary>Makes room for it by closing those that have been idle longest.</summary>
    public void Opened(SharedCollection collection)
    {
        foreach (SharedCollection other in _open.Keys.OrderBy(other => other.LastUse).TakeWhile(_ => _open.Count >= _mostOpen))
        {
            other.CloseIfIdle();
        }

        _open[collection] = true;
    }

    public void Closed(SharedCollection collection) => _open.TryRemove(collection, out _);

    /// <summary>Reads each file's last save as another process would, so no writer waits.</summary>
    public void CopyTo(string folder, CancellationToken cancellation)
    {
        if (CollectionFiles.AllRecords(folder).Any())
        {
            throw new IOException($"{folder}: holds a collection already. A backup needs a folder of its own.");
        }

        Directory.CreateDirectory(folder);
        foreach (string name in ListNames())
        {
            (CollectionFiles source, CollectionFiles target) = (new(Path, name), new(folder, name));
            using HashIndex? records = RecordFile.Open(source.Records, HashIndex.Open);
            if (records is null)
            {
                continue;
            }

            Copy(records, target.Records);
            foreach ((int number, _) in Schema.Read(records.Properties).Fields.Index().Where(field => field.Item.Index is not null))
            {
                try
                {
                    using HashIndex vectors = HashIndex.Open(source.Vectors(number));
                    Copy(vectors, target.Vectors(number));
                }
                catch (Exception exception) when (exception is FileNotFoundException or InvalidDataException)
                {
                    // The copy makes it from the records, if it needs it.
                }
            }
        }

        void Copy(HashIndex index, string path)
        {
            using IndexSnapshot snapshot = index.Snapshot();
            snapshot.SaveCopy(path, cancellation);
        }
    }

    /// <summary>A store that opens the folder meanwhile waits until its files are free.</summary>
    public void Release()
    {
        lock (InUse)
        {
            if (--_stores > 0)
            {
                return;
            }

            InUse.Remove(Key);
            lock (_collections)
            {
                foreach (SharedCollection collection in _collections.Values)
                {
                    collection.Dispose();
                }
            }
        }
    }
}
