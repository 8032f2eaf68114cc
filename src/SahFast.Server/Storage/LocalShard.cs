using System.Diagnostics;
using SahFast.Search;
using SahFast.Server.Basics;

namespace SahFast.Server.Storage;

/// <summary>A shard that is a file, which all nodes map.</summary>
internal sealed class LocalShard(string path, Node node) : IShardFile
{
    private readonly HashIndex _view = HashIndex.Open(path);
    private long _readAt;

    public string Name { get; } = Path.GetFileName(path);

    public HashIndex View => _view;

    public IndexUpkeep? Upkeep { get; private set; }

    /// <summary>Whether it may replace a model that it shares with other shards, with which it can then not be merged.</summary>
    public bool OwnsModel { get; set; }

    public long Bytes => new FileInfo(path) is { Exists: true } file ? file.Length : 0;

    public ValueTask<HashIndex> Read(TimeSpan staleness, CancellationToken cancellation)
    {
        long now = Stopwatch.GetTimestamp();
        if (staleness == TimeSpan.Zero || Stopwatch.GetElapsedTime(_readAt, now) > staleness)
        {
            _view.Refresh();
            _readAt = now;
        }

        return new(_view);
    }

    public Task<long> Measure() => Task.FromResult(new FileInfo(path).Length);

    public Task<SavedFile> Capture() => Task.FromResult(new SavedFile(path));

    public async Task<IShardHold> Hold(IStanding? standing)
    {
        var takeover = new Takeover(path, standing, () =>
        {
            node.Instruments.Seizures.Add(1);
            node.Log.Seized(path);
        });
        HashIndex index = await takeover.Open();
        return new Held(takeover, index, Upkeep = node.Keep(index, Name, OwnsModel));
    }

    public void Distrust()
    {
        // There is no other copy to turn to.
    }

    public void RefreshCheaply() => _view.Refresh();

    public ValueTask DisposeAsync()
    {
        _view.Dispose();
        return default;
    }

    private sealed class Held(Takeover takeover, HashIndex index, IndexUpkeep upkeep) : IShardHold
    {
        public HashIndex Index => index;

        // With nothing to save, a save only checks that the lock and the file are still this writer's.
        public Task<bool> IsHeld()
        {
            try
            {
                index.Save();
                return Task.FromResult(true);
            }
            catch (IOException)
            {
                return Task.FromResult(false);
            }
        }

        public async Task<bool> Commit(Action change)
        {
            if (!await IsHeld())
            {
                return false;
            }

            change();
            index.Save();
            return true;
        }

        public ValueTask DisposeAsync()
        {
            upkeep.Dispose();
            takeover.Close(index);
            return default;
        }
    }
}
