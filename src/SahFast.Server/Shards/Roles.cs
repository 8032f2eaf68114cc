namespace SahFast.Server.Shards;

/// <summary>Answers from a shard's last save. A shard may have several.</summary>
internal interface IShardReader
{
    Task<ShardHits> Search(SearchJob job, CancellationToken cancellation);

    /// <summary>Describes the shard, and looks for an item by its id or else its name.</summary>
    Task<ShardGlance> Glance(Item? wanted, CancellationToken cancellation);
}

/// <summary>A shard's one writer. It obeys only the holder of its latest session, so that nothing late or stale is applied.</summary>
internal interface IShardWriter
{
    /// <summary>Ends the former session, once what it was doing is saved, and begins another.</summary>
    Task<Guid> Begin();

    /// <summary>Null if the session is over.</summary>
    Task<Holdings?> Find(Guid session, long[] ids, string[] names);

    /// <summary>Returns once the change is saved. Each item has an id.</summary>
    /// <returns>False if the session is over, and so nothing was done.</returns>
    Task<bool> Apply(Guid session, Change change);
}

/// <summary>Puts all of a collection's writes in one order.</summary>
internal interface ICoordinator
{
    Task<ChangeResult> Write(Change change);

    /// <summary>Throws unless every shard can be written.</summary>
    /// <returns>The node of each shard's writer.</returns>
    Task<string[]> Attend();
}

/// <summary>Leads to those who play the roles: in this process, or wherever Orleans has put them.</summary>
internal interface ITopology
{
    /// <summary>The nodes that are members now.</summary>
    string[] Nodes { get; }

    /// <summary>Whether this node is one of the shard's readers.</summary>
    bool Reads(int shard);

    /// <summary>Whom to ask about a shard that this node does not read, in turn.</summary>
    IReadOnlyList<IShardReader> ReadersOf(int shard);

    Task<T> WithCoordinator<T>(Func<ICoordinator, Task<T>> call, TimeSpan timeout);
}
