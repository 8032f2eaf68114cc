using SahFast.Search;
using SahFast.Server.Basics;
using SahFast.Server.Storage;

namespace SahFast.Server.Shards;

/// <summary>What one process has of a collection. Every node maps every shard, and only those that it reads take its memory.</summary>
internal sealed class Node : IDisposable
{
    private const int QueuesOfPeers = 4;

    private static readonly TimeSpan Stale = TimeSpan.FromSeconds(30);

    private readonly Timer _refreshing;

    public Node(Settings settings, ILogger log)
    {
        Settings = settings;
        Log = log;
        Creation.CreateIfMissing(settings.Index, settings.Blueprint);
        Creation.RequireFinished(settings.Index);
        Layout = Layout.Find(settings.Index);
        List<HashIndex> views = [];
        try
        {
            Array.ForEach(Layout.Shards, path => views.Add(HashIndex.Open(path)));
            Agreement.Require(Layout, views, settings.Blueprint);
        }
        catch
        {
            views.ForEach(view => view.Dispose());
            throw;
        }

        Readers = [.. views.Select(view => new ShardReader(view, this))];
        Cores = new Cores(QueuesOfPeers * settings.Limits.Queue * views.Count);
        _refreshing = new Timer(_ => ReleaseOldFiles(), null, Stale, Stale);
    }

    /// <summary>Training leaves half of the cores to searches.</summary>
    public static int TrainingThreads => Math.Max(1, Environment.ProcessorCount / 2);

    /// <summary>This node's shards train one at a time.</summary>
    public SemaphoreSlim TrainingTurn { get; } = new(1);

    public Settings Settings { get; }

    public ILogger Log { get; }

    public Layout Layout { get; }

    public ShardReader[] Readers { get; }

    public Cores Cores { get; }

    public Instruments Instruments { get; } = new();

    /// <summary>Its silo's endpoint, in a cluster.</summary>
    public string Name { get; set; } = "local";

    /// <summary>Any shard tells what kind of items and queries the collection takes.</summary>
    public HashIndex Sample => Readers[0].Index;

    public void Dispose()
    {
        _refreshing.Dispose();
        Array.ForEach(Readers, reader => reader.Index.Dispose());
        Instruments.Dispose();
    }

    // A shard that nobody asks this node about would keep the space of a file that has long been rewritten.
    private void ReleaseOldFiles()
    {
        foreach (ShardReader reader in Readers)
        {
            try
            {
                reader.Index.Refresh();
            }
            catch (Exception exception) when (exception is IOException or InvalidDataException or UnauthorizedAccessException)
            {
                Log.Failed("Reading a shard", exception.Message);
            }
            catch (ObjectDisposedException)
            {
                return;
            }
        }
    }
}
