using SahFast.Server.Basics;

namespace SahFast.Server.Storage;

/// <summary>Keeps each collection in a folder of its name. One rename makes it, and one drops it.</summary>
internal sealed class FolderStore : ICollectionStore
{
    private const string Unfinished = ".unfinished-";
    private const string Dropped = ".dropped-";

    private static readonly TimeSpan Abandoned = TimeSpan.FromDays(1);

    private readonly Node _node;

    public FolderStore(string folder, Node node)
    {
        _node = node;
        Location = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));
        if (File.Exists(Location) || Layout.IndexesIn(Location).Length > 0)
        {
            throw new StartupException($"{folder}: is an index or a folder of shards, which --index serves; --data is for collections");
        }

        if (!node.Settings.IsReadOnly && !Directory.Exists(Location))
        {
            Folders.Flush(Directory.CreateDirectory(Location).Parent!.FullName);
        }
    }

    public string Location { get; }

    public Task Probe() => Directory.Exists(Location) ? Task.CompletedTask : throw new IOException($"{Location}: no such folder");

    public Task<string[]> List() => Task.Run(() => Directory.EnumerateDirectories(Location)
        .Where(folder => File.Exists(Path.Join(folder, Description.FileName))).Select(folder => Path.GetFileName(folder))
        .Where(Description.IsName).ToArray());

    public Task<Description?> Find(string name) => Task.Run(() =>
    {
        string file = Path.Join(Location, name, Description.FileName);
        try
        {
            // A folder that was renamed or copied takes its new name. Where case is ignored, a name must still match as it is written.
            var found = Description.Parse(File.ReadAllBytes(file), file);
            return found.Name == name || Directory.EnumerateDirectories(Location).Any(folder => Path.GetFileName(folder) == name)
                ? found with { Name = name }
                : null;
        }
        catch (IOException exception) when (exception is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
    });

    public Task<bool> Create(Description description, Func<string[], Task> fill) => Task.Run(async () =>
    {
        string draft = Path.Join(Location, Unfinished + description.Id), folder = Path.Join(Location, description.Name);
        try
        {
            Directory.CreateDirectory(draft);
            await fill([.. Enumerable.Range(0, description.Shards).Select(shard => Path.Join(draft, description.FileOf(shard)))]);
            using (var file = new FileStream(Path.Join(draft, Description.FileName), FileMode.CreateNew))
            {
                file.Write(description.ToJson());
                file.Flush(flushToDisk: true);
            }

            Folders.Flush(draft);
            try
            {
                Directory.Move(draft, folder);
            }
            catch (IOException) when (Path.Exists(folder))
            {
                return false;
            }

            Folders.Flush(Location);
            return true;
        }
        finally
        {
            Folders.Discard(draft);
        }
    });

    public Task Drop(Description description) => Task.Run(() =>
    {
        string dropped = Path.Join(Location, Dropped + Description.NewId());
        try
        {
            Directory.Move(Path.Join(Location, description.Name), dropped);
        }
        catch (DirectoryNotFoundException)
        {
            // Another node was first.
        }

        Folders.Flush(Location);
        Folders.Discard(dropped);
    });

    public IShardFile Open(Description description, int shard) =>
        new LocalShard(Path.Join(Location, description.Name, description.FileOf(shard)), _node) { OwnsModel = true };

    public Task Tidy(bool isFirst, CancellationToken cancellation)
    {
        foreach (DirectoryInfo folder in isFirst ? new DirectoryInfo(Location).GetDirectories(".*-*") : [])
        {
            bool IsAbandoned() => folder.EnumerateFiles().Append<FileSystemInfo>(folder)
                .All(entry => DateTime.UtcNow - entry.LastWriteTimeUtc > Abandoned);
            if (folder.Name.StartsWith(Dropped, StringComparison.Ordinal))
            {
                Folders.Discard(folder.FullName);
            }
            else if (folder.Name.StartsWith(Unfinished, StringComparison.Ordinal) && IsAbandoned())
            {
                // Renamed first, so that a creator that wakes cannot put half of it in place.
                folder.MoveTo(Path.Join(Location, Dropped + Description.NewId()));
            }
        }

        return Task.CompletedTask;
    }

    public ValueTask DisposeAsync() => default;
}
