namespace SahFast.VectorData.Storage;

/// <summary>A file takes one writer, so all the stores on a folder share its collections. The last of them closes those.</summary>
internal sealed class SharedFolder
{
    private static readonly Dictionary<string, SharedFolder> InUse =
        new(OperatingSystem.IsWindows() ? StringComparer.OrdinalIgnoreCase : StringComparer.Ordinal);

    private readonly Dictionary<string, SharedCollection> _collections = [];
    private int _stores;

    private SharedFolder(string path) => Path = path;

    public string Path { get; }

    public static SharedFolder Acquire(string folder)
    {
        string path = System.IO.Path.TrimEndingDirectorySeparator(System.IO.Path.GetFullPath(folder));
        lock (InUse)
        {
            SharedFolder shared = InUse.GetValueOrDefault(path) ?? (InUse[path] = new SharedFolder(path));
            shared._stores++;
            return shared;
        }
    }

    public SharedCollection Collection(string name)
    {
        lock (_collections)
        {
            ObjectDisposedException.ThrowIf(Volatile.Read(ref _stores) == 0, typeof(SahFastVectorStore));
            return _collections.GetValueOrDefault(name) ?? (_collections[name] = new SharedCollection(new CollectionFiles(Path, name)));
        }
    }

    public string[] ListNames() =>
        [.. CollectionFiles.AllRecords(Path).Select(RecordFile.ReadName).OfType<string>().Distinct().Order(StringComparer.Ordinal)];

    /// <summary>A store that opens the folder meanwhile waits until its files are free.</summary>
    public void Release()
    {
        lock (InUse)
        {
            if (--_stores > 0)
            {
                return;
            }

            InUse.Remove(Path);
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
