using SahFast.Server.Storage;

namespace SahFast.Server.Objects;

/// <summary>One node's copies of shards, in a folder for each collection. Those that go unused for a day are removed.</summary>
internal sealed class CacheFolder : IDisposable
{
    private const string Prefix = "collection-";
    private const string Temporary = "sahfast-cache-";
    private const string LockName = "cache.lock";

    private static readonly TimeSpan Unused = TimeSpan.FromDays(1);

    private readonly Dictionary<string, int> _users = [];
    private readonly string _root;
    private readonly bool _isTemporary;
    private readonly FileStream _lock;

    /// <param name="folder">Null for a temporary one.</param>
    public CacheFolder(string? folder)
    {
        _isTemporary = folder is null;
        Array.ForEach(_isTemporary ? Directory.GetDirectories(Path.GetTempPath(), Temporary + "*") : [], DiscardIfLeft);
        _root = (folder is null ? Directory.CreateTempSubdirectory(Temporary) : Directory.CreateDirectory(folder)).FullName;
        try
        {
            _lock = new FileStream(Path.Join(_root, LockName), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException exception) when (Takeover.IsLockBusy(exception))
        {
            throw new IOException($"{folder}: is another node's cache; each needs its own", exception);
        }
    }

    public string PathOf(Description description, int shard) => Path.Join(FolderOf(description.Id), description.FileOf(shard));

    public void Enter(string id)
    {
        lock (_users)
        {
            Directory.CreateDirectory(FolderOf(id)).LastWriteTimeUtc = DateTime.UtcNow;
            _users[id] = _users.GetValueOrDefault(id) + 1;
        }
    }

    public void Leave(string id)
    {
        lock (_users)
        {
            if (--_users[id] == 0)
            {
                _users.Remove(id);
            }
        }
    }

    public void Discard(string id) => Folders.Discard(FolderOf(id));

    public void Tidy()
    {
        foreach (DirectoryInfo folder in Directory.CreateDirectory(_root).GetDirectories(Prefix + "*"))
        {
            lock (_users)
            {
                if (_users.ContainsKey(folder.Name[Prefix.Length..]))
                {
                    folder.LastWriteTimeUtc = DateTime.UtcNow;
                }
                else if (DateTime.UtcNow - folder.LastWriteTimeUtc > Unused)
                {
                    Folders.Discard(folder.FullName);
                }
            }
        }
    }

    public void Dispose()
    {
        _lock.Dispose();
        if (_isTemporary)
        {
            Folders.Discard(_root);
        }
    }

    // A node that was killed could not remove its own.
    private static void DiscardIfLeft(string folder)
    {
        try
        {
            File.OpenHandle(Path.Join(folder, LockName), FileMode.Open, FileAccess.Write, FileShare.None).Dispose();
            Folders.Discard(folder);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            // It is in use, or another user's.
        }
    }

    private string FolderOf(string id) => Path.Join(_root, Prefix + id);
}
