using System.Collections.Concurrent;
using System.Diagnostics;
using SahFast.Search;
using SahFast.Server.Basics;
using SahFast.Server.Storage;

namespace SahFast.Server.Shards;

/// <summary>This node's reader of a shard. Each read first moves to the last save, so it sees every acknowledged write.</summary>
internal sealed class ShardReader(IShardFile file, Collection collection) : IShardReader, IDisposable
{
    // The share of a core in which a collection's live queries are searched again, exactly.
    private const double AuditShare = 0.01;

    // Below this, a search is over before another thread could take it up.
    private static readonly TimeSpan Brief = TimeSpan.FromMicroseconds(300);

    private readonly ConcurrentQueue<IndexSearcher> _idle = new();
    private readonly Node _node = collection.Node;
    private readonly Lock _starting = new();
    private IndexUpkeep? _audit;
    private bool _isSlow = true;

    /// <summary>The recall of a sample of the searches on this node.</summary>
    public double? AuditedRecall => _audit?.LiveRecall?.Recall;

    public Task<ShardHits> Search(SearchJob job, CancellationToken cancellation) =>
        Run(index => SearchNow(index, job, cancellation), job.Staleness, inline: !_isSlow && job.Queries == 1, cancellation);

    public Task<ShardGlance> Glance(Wanted wanted, CancellationToken cancellation) =>
        Run(index => GlanceNow(index, wanted), TimeSpan.Zero, inline: wanted.Names is null, cancellation);

    public void Dispose() => _audit?.Dispose();

    private async Task<T> Run<T>(Func<HashIndex, T> work, TimeSpan staleness, bool inline, CancellationToken cancellation)
    {
        try
        {
            HashIndex index = await file.Read(staleness, cancellation).ConfigureAwait(false);
            return await _node.Cores.Run(() => work(index), collection.Files.Length, inline, cancellation).ConfigureAwait(false);
        }
        catch (InvalidDataException)
        {
            file.Distrust();
            throw;
        }
    }

    private ShardHits SearchNow(HashIndex index, SearchJob job, CancellationToken cancellation)
    {
        long start = Stopwatch.GetTimestamp();
        if (_audit is null && index.Defaults is not null)
        {
            using Lock.Scope alone = _starting.EnterScope();
            _audit ??= new IndexUpkeep(index, new UpkeepOptions { AuditShare = AuditShare / collection.Files.Length });
        }

        // A batch is worth a searcher of its own, which can be stopped, and whose scratch is not kept.
        bool isBatch = job.Queries > 1;
        IndexSearcher searcher = isBatch ? index.CreateSearcher(1, cancellation)
            : _idle.TryDequeue(out IndexSearcher? idle) ? idle
            : index.CreateSearcher(1, CancellationToken.None);
        var hits = new Hit[job.Queries * job.K];
        int[] counts = new int[job.Queries];
        try
        {
            if (job.Codes is not null)
            {
                searcher.Search(job.Codes, job.K, hits, counts, OptionsOf(index, job));
            }
            else
            {
                searcher.Search(job.Vectors, job.K, hits, counts, OptionsOf(index, job));
            }
        }
        catch (ArgumentException exception)
        {
            throw ProblemException.BadInput(exception.Message);
        }

        if (!isBatch)
        {
            _idle.Enqueue(searcher);
            _isSlow = Stopwatch.GetElapsedTime(start) > Brief;
        }

        _node.Instruments.ShardSearches.Add(job.Queries);
        return Pack(index, hits, counts, job.K);
    }

    private static SearchOptions OptionsOf(HashIndex index, SearchJob job)
    {
        IdSet? byId = job.Ids is null ? null : new IdSet(job.Ids);
        IdSet? byName = job.Names is null ? null : index.IdsOf(job.Names);
        return new SearchOptions
        {
            Radius = job.Radius,
            Score = job.Score,
            Probes = job.Probes,
            Shortlist = job.Shortlist,
            Allowed = byId ?? byName,
            Filter = byId is not null && byName is not null ? byName.Contains : null,
        };
    }

    private static ShardHits Pack(HashIndex index, Hit[] hits, int[] counts, int k)
    {
        int total = counts.Sum();
        bool hasNames = index.HasNames;
        var packed = new ShardHits(counts, new long[total], new float[total], new string?[total]);
        for (int query = 0, at = 0; query < counts.Length; query++)
        {
            foreach (Hit hit in hits.AsSpan(query * k, counts[query]))
            {
                packed.Ids[at] = hit.Id;
                packed.Distances[at] = hit.Distance;
                packed.Names[at++] = hasNames ? index.GetName(hit.Id) : null;
            }
        }

        return packed;
    }

    private ShardGlance GlanceNow(HashIndex index, Wanted wanted)
    {
        long? id = wanted.Item?.Id ?? (wanted.Item?.Name is { } name && index.TryGetId(name, out long named) ? named : null);
        bool isTrained = index.Model is not { Cells: > 0, TrainingSamples: 0 };
        return new ShardGlance(
            _node.Name, index.Count, file.Bytes, index.Bits, isTrained, index.Properties.ContainsKey(Order.StraysProperty),
            id is { } known && Read(index, known) is { } item ? [item] : [], NameHolding.Find(index, wanted.Names ?? []));
    }

    private static Item? Read(HashIndex index, long id)
    {
        float[]? vector = index.KeepsVectors ? new float[index.Model!.PooledDimension] : null;
        byte[]? code = index.Model is { Cells: > 0 } ? null : new byte[index.CodeBytes];
        string? name = index.GetName(id);
        return index.Contains(id) && (vector is null || index.TryGetVector(id, vector)) && (code is null || index.TryGetCode(id, code))
            ? new Item(id, name, vector, code)
            : null;
    }
}
