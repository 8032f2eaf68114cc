using System.Collections.Concurrent;
using System.Diagnostics;
using SahFast.Records;
using SahFast.Search;
using SahFast.Server.Basics;
using SahFast.Server.Storage;

namespace SahFast.Server.Shards;

/// <summary>
/// This node's reader of a shard. Each read first moves to the last save, so it sees every acknowledged write, and then keeps to that.
/// </summary>
internal sealed class ShardReader(IShardFile file, Collection collection) : IShardReader, IDisposable
{
    // The share of a core in which a collection's live queries are searched again, exactly.
    private const double AuditShare = 0.01;

    // Below this, a search is over before another thread could take it up.
    private static readonly TimeSpan Brief = TimeSpan.FromMicroseconds(300);

    private readonly ConcurrentQueue<IndexSearcher> _idle = new();
    private readonly ConcurrentQueue<KeywordSearcher> _idleByWords = new();
    private readonly Node _node = collection.Node;
    private readonly Lock _starting = new();
    private IndexUpkeep? _audit;
    private bool _isSlow = true;

    /// <summary>The recall of a sample of the searches on this node.</summary>
    public double? AuditedRecall => _audit?.LiveRecall?.Recall;

    public Task<ShardHits> Search(SearchJob job, CancellationToken cancellation) =>
        Run((index, snapshot) => SearchNow(index, snapshot, job, cancellation), job.Staleness, !_isSlow && job.IsPlain, cancellation);

    public Task<ShardGlance> Glance(Wanted wanted, CancellationToken cancellation) =>
        Run((index, snapshot) => GlanceNow(index, snapshot, wanted), wanted.Staleness, inline: false, cancellation);

    public void Dispose() => _audit?.Dispose();

    private static SearchOptions OptionsOf(IndexSnapshot snapshot, SearchJob job, Filter? where)
    {
        IdSet? byId = job.Ids is null ? null : new IdSet(job.Ids);
        IdSet? byName = job.Names is null ? null : snapshot.IdsOf(job.Names);
        return new SearchOptions
        {
            Snapshot = snapshot,
            Where = where,
            Radius = job.Radius,
            Score = job.Score,
            Probes = job.Probes,
            Shortlist = job.Shortlist,
            Allowed = byId ?? byName,
            Filter = byId is not null && byName is not null ? byName.Contains : null,
        };
    }

    private static ShardHits Pack(Lookups items, SearchJob job, Hit[] hits, int[] counts)
    {
        int total = counts.Sum();
        var packed =
            new ShardHits(counts, new long[total], new float[total], new string?[total], job.Select is null ? null : new Values?[total]);
        for (int query = 0, at = 0; query < counts.Length; query++)
        {
            foreach (Hit hit in hits.AsSpan(query * job.K, counts[query]))
            {
                (packed.Ids[at], packed.Distances[at], packed.Names[at]) = (hit.Id, hit.Distance, items.NameOf(hit.Id));
                packed.Fields?[at] = items.FieldsOf(hit.Id, job.Select);
                at++;
            }
        }

        return packed;
    }

    private async Task<T> Run<T>(Func<HashIndex, IndexSnapshot, T> work, TimeSpan staleness, bool inline, CancellationToken cancellation)
    {
        try
        {
            HashIndex index = await file.Read(staleness, cancellation).ConfigureAwait(false);
            T Work()
            {
                using IndexSnapshot snapshot = index.Snapshot();
                return work(index, snapshot);
            }

            return await _node.Cores.Run(Work, collection.Files.Length, inline, cancellation).ConfigureAwait(false);
        }
        catch (ArgumentException exception)
        {
            throw ProblemException.BadInput(exception.Message);
        }
        catch (InvalidDataException)
        {
            file.Distrust();
            throw;
        }
    }

    private ShardHits SearchNow(HashIndex index, IndexSnapshot snapshot, SearchJob job, CancellationToken cancellation)
    {
        long start = Stopwatch.GetTimestamp();
        var items = new Lookups(index, snapshot, _node.Settings.Limits);
        SearchOptions options = OptionsOf(snapshot, job, items.FilterOf(job.Where));
        var hits = new Hit[job.Rankings * job.K];
        int[] counts = new int[job.Rankings];
        if (job.Queries > 0)
        {
            SearchRows(index, job, hits.AsSpan(0, job.Queries * job.K), counts.AsSpan(0, job.Queries), options, cancellation);
        }

        if (job.Words is { } words)
        {
            var shared = new KeywordOptions { Statistics = words.Statistics };
            counts[^1] = ByWords(index, searcher => searcher.Search(words.Text, hits.AsSpan(job.Queries * job.K), options, shared));
        }

        _isSlow = job.IsPlain ? Stopwatch.GetElapsedTime(start) > Brief : _isSlow;
        _node.Instruments.ShardSearches.Add(job.Rankings);
        return Pack(items, job, hits, counts);
    }

    private void SearchRows(HashIndex index, SearchJob job, Span<Hit> hits, Span<int> counts, SearchOptions options, CancellationToken stop)
    {
        if (_audit is null && index.Defaults is not null)
        {
            using Lock.Scope alone = _starting.EnterScope();
            _audit ??= new IndexUpkeep(index, new UpkeepOptions { AuditShare = AuditShare / collection.Files.Length });
        }

        // A batch is worth a searcher of its own, which can be stopped, and whose scratch is not kept.
        bool isBatch = job.Queries > 1;
        IndexSearcher searcher = isBatch ? index.CreateSearcher(1, stop)
            : _idle.TryDequeue(out IndexSearcher? idle) ? idle
            : index.CreateSearcher(1, CancellationToken.None);
        if (job.Codes is not null)
        {
            searcher.Search(job.Codes, job.K, hits, counts, options);
        }
        else
        {
            searcher.Search(job.Vectors, job.K, hits, counts, options);
        }

        if (!isBatch)
        {
            _idle.Enqueue(searcher);
        }
    }

    private T ByWords<T>(HashIndex index, Func<KeywordSearcher, T> use)
    {
        KeywordSearcher searcher = _idleByWords.TryDequeue(out KeywordSearcher? idle) ? idle : new KeywordSearcher(index);
        T result = use(searcher);
        _idleByWords.Enqueue(searcher);
        return result;
    }

    private ShardGlance GlanceNow(HashIndex index, IndexSnapshot snapshot, Wanted wanted)
    {
        var items = new Lookups(index, snapshot, _node.Settings.Limits);
        long count = wanted is { Page: null, Where: { } where } ? snapshot.CountWhere(items.FilterOf(where)!) : snapshot.Count;
        bool hasModel = index.Model is not { Cells: > 0, TrainingSamples: 0 };
        bool hasStrays = snapshot.Properties.ContainsKey(KeyHash.StraysProperty);
        return new ShardGlance(
            _node.Name, count, wanted.Describes ? file.Bytes : 0, index.Bits, hasModel, wanted.Describes && index.NeedsTraining, hasStrays,
            items.Items(wanted), NameHolding.Find(snapshot, wanted.Names ?? []), wanted.Describes ? Schema.Of(snapshot) : null,
            wanted.Words is { } words ? ByWords(index, searcher => searcher.Statistics(words.Text, new() { Snapshot = snapshot })) : []);
    }
}
