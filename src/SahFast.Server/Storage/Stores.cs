using SahFast.Search;

namespace SahFast.Server.Storage;

/// <summary>Where collections are kept: in a folder, or in a bucket. Several nodes may use one at once, and any may be killed.</summary>
internal interface ICollectionStore : IAsyncDisposable
{
    /// <summary>The same on every node that uses it.</summary>
    string Location { get; }

    /// <summary>Throws unless the store answers.</summary>
    Task Probe();

    Task<string[]> List();

    Task<Description?> Find(string name);

    /// <summary>Makes a collection, whole or not at all. False if its name is taken.</summary>
    /// <param name="description">The new collection's.</param>
    /// <param name="fill">Writes the shards at the paths that it is given.</param>
    Task<bool> Create(Description description, Func<string[], Task> fill);

    Task Drop(Description description);

    IShardFile Open(Description description, int shard);

    /// <summary>Removes what is of no use any more. It is called now and then, never twice at once.</summary>
    /// <param name="isFirst">Whether this is the one node of its cluster that should tidy what all of them share.</param>
    /// <param name="cancellation">Stops the work.</param>
    Task Tidy(bool isFirst, CancellationToken cancellation);
}

/// <summary>A shard as it is stored, and this node's view of it.</summary>
internal interface IShardFile : IAsyncDisposable
{
    string Name { get; }

    /// <summary>As it was last read. Null while this node has no copy.</summary>
    HashIndex? View { get; }

    /// <summary>The engine's upkeep, while this node is the writer.</summary>
    IndexUpkeep? Upkeep { get; }

    /// <summary>The size when it was last read.</summary>
    long Bytes { get; }

    /// <summary>Moves the view to a save that was the last one at most <paramref name="staleness"/> before this call.</summary>
    ValueTask<HashIndex> Read(TimeSpan staleness, CancellationToken cancellation);

    /// <summary>The size now, which is learnt without reading the shard.</summary>
    Task<long> Measure();

    /// <summary>The last save's bytes, which stay readable whatever is written later.</summary>
    Task<SavedFile> Capture();

    /// <summary>Makes this node the shard's writer.</summary>
    Task<IShardHold> Hold(IStanding? standing);

    /// <summary>Told that the view's bytes are damaged.</summary>
    void Distrust();

    /// <summary>Moves the view on, if that needs no request.</summary>
    void RefreshCheaply();
}

/// <summary>The right to write a shard. It is of no use after a failure.</summary>
internal interface IShardHold : IAsyncDisposable
{
    HashIndex Index { get; }

    /// <summary>Whether <see cref="Index"/> still is the shard's last save.</summary>
    Task<bool> IsHeld();

    /// <summary>Changes the index and saves it. False if the shard is another's by now, and so nothing was saved.</summary>
    Task<bool> Commit(Action change);
}
