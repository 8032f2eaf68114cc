using System.Runtime.InteropServices;
using SahFast.Search.Persistence;
using SahFast.Search.Segments;

namespace SahFast.Search;

public sealed partial class HashIndex
{
    /// <summary>Finds an item by its exact name, through a table. Where several have the name, it gives the lowest id.</summary>
    public bool TryGetId(string name, out long id)
    {
        using SnapshotLease lease = Acquire();
        return NameLookup.TryFind(lease.State, name, out id);
    }

    /// <summary>The ids of all the items that now have these names, as for <see cref="SearchOptions.Allowed"/>.</summary>
    public IdSet IdsOf(params ReadOnlySpan<string> names)
    {
        using SnapshotLease lease = Acquire();
        return new IdSet(CollectionsMarshal.AsSpan(NameLookup.FindAll(lease.State, names)));
    }

    /// <summary>
    /// Adds items under their names, replacing all that have those names. Where a name repeats in the batch, its last row counts.
    /// Unless ids are given, a name keeps its id, and a new one takes <see cref="NextId"/>.
    /// </summary>
    /// <exception cref="ArgumentException">An item has no name, two names are given one id, or the spans disagree in length.</exception>
    /// <exception cref="InvalidDataException">A vector is not finite, or a code has a one in its padding.</exception>
    public void UpsertByName(ItemBatch items) => Apply(new IndexChange { Put = items, PutByName = true });

    /// <summary>Removes all the items that have these names, and returns how many there were.</summary>
    public int RemoveByName(params ReadOnlySpan<string> names) => (int)Apply(new IndexChange { RemoveNames = names });

    /// <summary>What <see cref="UpsertByName"/> would do, for the only writer of a batch that comes in parts.</summary>
    internal (long[] Ids, List<long> Replaced) ResolveNames(ReadOnlySpan<string?> names) => NameLookup.Resolve(_store.State, names, []);
}
