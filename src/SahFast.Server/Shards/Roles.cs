namespace SahFast.Server.Shards;

/// <summary>Answers from a shard's last save. A shard may have several.</summary>
internal interface IShardReader
{
    Task<ShardHits> Search(SearchJob job, CancellationToken cancellation);

    /// <summary>Describes the shard, and looks up what is wanted.</summary>
    Task<ShardGlance> Glance(Wanted wanted, CancellationToken cancellation);
}

/// <summary>A shard's one writer. It obeys only the holder of its latest session, so that nothing late or stale is applied.</summary>
internal interface IShardWriter
{
    /// <summary>Ends the former session, once what it was doing is saved, and begins another.</summary>
    Task<Guid> Begin();

    /// <summary>Null if the session is over.</summary>
    Task<Holdings?> Find(Guid session, long[] ids, string[] names);

    /// <summary>Returns once the change is saved. Each item has an id.</summary>
    /// <returns>The items that it removed; or null if the session is over, and so nothing was done.</returns>
    Task<int?> Apply(Guid session, Change change);

    /// <summary>Rewrites the shard without its waste.</summary>
    [ResponseTimeout(Roles.Long)]
    Task Compact();
}

/// <summary>Puts the writes to a group of shards in one order.</summary>
internal interface ICoordinator
{
    Task<ChangeResult> Write(Change change);

    /// <summary>Throws unless each of its shards can be written.</summary>
    Task<WriterState[]> Attend();

    /// <summary>Begins no save for a while.</summary>
    Task Pause(TimeSpan time);

    Task Compact();
}

/// <summary>Leads to those who play the roles: in this process, or wherever Orleans has put them.</summary>
internal interface ITopology : IAsyncDisposable
{
    /// <summary>The nodes that are members now, in order.</summary>
    string[] Nodes { get; }

    /// <summary>Whether this node is one of the shard's readers.</summary>
    bool Reads(Collection collection, int shard);

    /// <summary>Whom to ask about a shard that this node does not read, in turn.</summary>
    IReadOnlyList<IShardReader> ReadersOf(Collection collection, int shard);

    Task<T> WithCoordinator<T>(Collection collection, int group, Func<ICoordinator, Task<T>> call, TimeSpan timeout);
}

internal static class Roles
{
    /// <summary>The time for a call whose work grows with a shard.</summary>
    public const string Long = "1.00:00:00";
}
