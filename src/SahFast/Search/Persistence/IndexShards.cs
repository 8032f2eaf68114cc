using SahFast.Search.Segments;
using SahFast.Search.Segments.Postings;
using SahFast.Storage;

namespace SahFast.Search.Persistence;

/// <summary>Joins indexes into a file, and parts one into several.</summary>
internal static class IndexShards
{
    public static void Merge(IReadOnlyList<IndexStore> shards, string path, Action<string> report, CancellationToken cancellation)
    {
        List<SnapshotLease> leases = [];
        try
        {
            foreach (IndexStore shard in shards)
            {
                leases.Add(shard.Acquire());
            }

            var scratch = new Scratch(path, AtomicFile.ResolveTarget(path));
            Snapshot[] states = UnderOneModel([.. leases.Select(lease => lease.State)], scratch, cancellation);
            Section model = StoredModel.Write(states[0].Model);
            for (int shard = 1; shard < states.Length; shard++)
            {
                if (Difference(states[shard], states[0].Shape, model) is { } difference)
                {
                    throw new InvalidDataException($"{NameOf(shard)}: does not match {NameOf(0)}: it {difference}");
                }
            }

            string? record = ShardRecord.Join(
                [.. states.Select((state, shard) => (NameOf(shard), state.Properties.GetValueOrDefault(ShardRecord.Key)))], report);
            Snapshot union = ShardRecord.Mark(Snapshot.Union(states), record);
            SegmentWords.RequireText(union.Keywords, union.Schema);
            using var writerLock = new WriterLock(path);
            IndexFile.Write(writerLock, union, cancellation);
        }
        catch (InvalidDataException exception) when (exception.Data[ItemCursor.RepeatedId] is long id)
        {
            var holders = Enumerable.Range(0, shards.Count).Where(shard => leases[shard].State.TryFind(id, out _, out _));
            throw new InvalidDataException($"{string.Join(" and ", holders.Select(NameOf))}: {exception.Message}", exception);
        }
        finally
        {
            leases.ForEach(lease => lease.Dispose());
        }

        string NameOf(int shard) => shards[shard].Path ?? $"shard {shard}";
    }

    public static void Split(IndexStore store, IReadOnlyList<string> paths, Func<long, int> shardOf, CancellationToken cancellation)
    {
        string[] files = [.. paths.Append(store.Path).OfType<string>().Select(AtomicFile.ResolveTarget)];
        if (files.Distinct().Count() < files.Length)
        {
            throw new ArgumentException("Each shard needs a file of its own, which is not the index's.", nameof(paths));
        }

        using SnapshotLease lease = store.Acquire();
        for (int shard = 0; shard < paths.Count; shard++)
        {
            Snapshot part = lease.State.Where(id => PlaceOf(id) == shard);
            part = ShardRecord.Mark(part, ShardRecord.Format(shard, paths.Count));
            using var writerLock = new WriterLock(paths[shard]);
            IndexFile.Write(writerLock, part, cancellation);
        }

        int PlaceOf(long id) => shardOf(id) is var place && (uint)place < paths.Count
            ? place
            : throw new ArgumentException($"The id {id} is given shard {place}, and there are {paths.Count}.", nameof(shardOf));
    }

    // A server's shards train models of their own. They take the largest one's, and its settings, to which their items are new.
    private static Snapshot[] UnderOneModel(Snapshot[] states, Scratch scratch, CancellationToken cancellation)
    {
        if (!states.All(state => state.Tuning is not null && ShardRecord.IsIn(state.Properties) && state.TakesVectorsOf(states[0])))
        {
            return states;
        }

        Snapshot largest = states.MaxBy(state => (state.Model!.Value.TrainingSamples > 0, state.VectorCount))!;
        byte[] model = largest.Model!.Value.ToBytes();
        var recoder = new Recoder(largest.Model.Value, threads: 1, scratch, cancellation) { StrayError = largest.StrayError };
        return Array.ConvertAll(states, state =>
            state.Model!.Value.ToBytes().AsSpan().SequenceEqual(model) ? state : recoder.Apply(state) with { Tuning = largest.Tuning });
    }

    private static string? Difference(Snapshot state, ItemShape shape, Section model) =>
        state.Shape.Layout.Bits != shape.Layout.Bits ? $"has codes of {state.Shape.Layout.Bits} bits, not {shape.Layout.Bits}"
        : !StoredModel.Write(state.Model).ReadAll().SequenceEqual(model.ReadAll()) ? "has another model"
        : state.Shape.VectorDimension != shape.VectorDimension ? (shape.VectorDimension == 0 ? "keeps vectors" : "keeps no vectors")
        : state.Shape.ExactVectors != shape.ExactVectors ? "keeps its vectors at another precision"
        : null;
}
