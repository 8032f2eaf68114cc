using SahFast.Server.Shards;

namespace SahFast.Server.Cluster;

/// <summary>How one silo calls the grains of one collection.</summary>
internal sealed class Links(Collection collection, IGrainFactory grains, SiloAddress sender, int replicas)
{
    public IReaderGrain[][] Readers { get; } =
    [
        .. Enumerable.Range(0, collection.Files.Length).Select(shard =>
            Enumerable.Range(0, replicas).Select(replica => grains.GetGrain<IReaderGrain>(GrainKey.Of(collection, shard, replica)))
                .ToArray()),
    ];

    public ICoordinator[] Coordinators { get; } =
    [
        .. Enumerable.Range(0, collection.Groups)
            .Select(group => new CoordinatorLink(grains.GetGrain<ICoordinatorGrain>(GrainKey.Of(collection, group)), sender)),
    ];
}
