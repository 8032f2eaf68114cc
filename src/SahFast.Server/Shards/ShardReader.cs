using System.Collections.Concurrent;
using System.Diagnostics;
using SahFast.Search;
using SahFast.Server.Basics;

namespace SahFast.Server.Shards;

/// <summary>This node's view of a shard's file. Each read first moves to the last save, so it sees every acknowledged write.</summary>
internal sealed class ShardReader(HashIndex index, Node node) : IShardReader
{
    // Below this, a search is over before another thread could take it up.
    private static readonly TimeSpan Brief = TimeSpan.FromMicroseconds(300);

    private readonly ConcurrentQueue<IndexSearcher> _idle = new();
    private bool _isSlow = true;

    public HashIndex Index => index;

    public Task<ShardHits> Search(SearchJob job, CancellationToken cancellation) =>
        node.Cores.Run(() => SearchNow(job, cancellation), inline: !_isSlow && job.Queries == 1, cancellation);

    public Task<ShardGlance> Glance(Item? wanted, CancellationToken cancellation) =>
        node.Cores.Run(() => GlanceNow(wanted), inline: true, cancellation);

    private ShardHits SearchNow(SearchJob job, CancellationToken cancellation)
    {
        long start = Stopwatch.GetTimestamp();
        index.Refresh();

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
                searcher.Search(job.Codes, job.K, hits, counts, OptionsOf(job));
            }
            else
            {
                searcher.Search(job.Vectors, job.K, hits, counts, OptionsOf(job));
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

        node.Instruments.ShardSearches.Add(job.Queries);
        return Pack(hits, counts, job.K);
    }

    private SearchOptions OptionsOf(SearchJob job)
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

    private ShardHits Pack(Hit[] hits, int[] counts, int k)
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

    private ShardGlance GlanceNow(Item? wanted)
    {
        index.Refresh();
        long? id = wanted?.Id ?? (wanted?.Name is { } name && index.TryGetId(name, out long named) ? named : null);
        bool isTrained = index.Model is not { Cells: > 0, TrainingSamples: 0 };
        return new ShardGlance(node.Name, index.Count, index.Bits, isTrained, id is { } known ? Read(known) : null);
    }

    private Item? Read(long id)
    {
        float[]? vector = index.KeepsVectors ? new float[index.Model!.PooledDimension] : null;
        byte[]? code = index.Model is { Cells: > 0 } ? null : new byte[index.CodeBytes];
        string? name = index.GetName(id);
        return index.Contains(id) && (vector is null || index.TryGetVector(id, vector)) && (code is null || index.TryGetCode(id, code))
            ? new Item(id, name, vector, code)
            : null;
    }
}
