using SahFast.Evaluation;
using SahFast.LinearAlgebra;
using SahFast.Search.Cells;
using SahFast.Search.Segments;

namespace SahFast.Search.Tuning;

/// <summary>Searches a snapshot for a batch of vectors, as a searcher does the newest one.</summary>
internal delegate void SnapshotSearch(
    Snapshot state, ReadOnlySpan<float> queries, int k, Span<Hit> hits, Span<int> counts, SearchOptions options);

/// <summary>
/// Gives each query's recall against an exact search of the kept vectors. A hit that ties with the last true neighbour counts.
/// Queries that have no true neighbour, under a filter or a radius, are left out. Where finer codes rank the items, what they were measured
/// to lose is taken off.
/// </summary>
internal sealed class ExactComparison(Snapshot state, SnapshotSearch search, SearchOptions options)
{
    private const int BatchHits = 1 << 18;

    private readonly Metric _metric = state.Model!.Value.Metric;
    private readonly int _dimension = state.Shape.VectorDimension;
    private readonly FineQuery? _fine = state.Shape.FineBytes > 0 ? FineQuery.For(SearchMatrices.Of(state.Model)) : null;

    /// <summary>If set, the true neighbours come from matrix products, which is quicker but knows no filter and no radius.</summary>
    public Workspace? ForProducts { get; init; }

    /// <param name="queries">One a row.</param>
    /// <param name="hits">How many each wants.</param>
    public double[] OfQueries(ReadOnlyMemory<float> queries, int[] hits) =>
    [
        .. Exactly(queries, hits.DefaultIfEmpty().Max())
            .Select((truth, row) => Recall(state, Row(queries, row), hits[row], truth))
            .OfType<double>(),
    ];

    /// <summary>Each of the items is searched for in an index that lacks it and its <see cref="Family"/>.</summary>
    public double[] OfItems(SampleQueries items, int hits) =>
    [
        .. Exactly(items.Vectors.Data, (int)Math.Min(1L + Family.MostMembers + Math.Max(hits, Family.Strangers), int.MaxValue))
            .Select((truth, row) => AsStranger(items.Vectors.Row(row), items.OwnIds![row], hits, truth))
            .OfType<double>(),
    ];

    private ReadOnlySpan<float> Row(ReadOnlyMemory<float> queries, int row) => queries.Span.Slice(row * _dimension, _dimension);

    private IEnumerable<Hit[]> Exactly(ReadOnlyMemory<float> queries, int hits) =>
        ForProducts is { } workspace && _fine is null ? ByProducts(queries, hits, workspace) : BySearch(queries, hits);

    private IEnumerable<Hit[]> ByProducts(ReadOnlyMemory<float> queries, int hits, Workspace workspace)
    {
        var asked = new Matrix<float>(queries.ToArray(), queries.Length / _dimension, _dimension);
        var truth = new TrueNeighbours(asked, _metric, hits, workspace);
        Array.ForEach(state.Segments, segment => VectorBlocks.Show(segment, _dimension, state.Model, truth.Observe));
        return Enumerable.Range(0, asked.Rows)
            .Select(query => Array.ConvertAll(truth.Of(query).ToArray(), near => new Hit(near.Id, near.Distance)));
    }

    private IEnumerable<Hit[]> BySearch(ReadOnlyMemory<float> queries, int hits)
    {
        SearchOptions exact = options with
        {
            Score = Score.Exact,
            Probes = state.Shape.Cells > 0 ? SearchOptions.AllProbes : null,
            Shortlist = int.MaxValue,
        };
        int k = (int)Math.Clamp(state.Count, 1, Math.Max(1, hits));
        for (int first = 0, rows = queries.Length / _dimension; first < rows;)
        {
            var counts = new int[Math.Clamp(BatchHits / k, 1, rows - first)];
            var found = new Hit[counts.Length * k];
            search(state, queries.Span.Slice(first * _dimension, counts.Length * _dimension), k, found, counts, exact);
            for (int row = 0; row < counts.Length; row++, first++)
            {
                yield return found[(row * k)..((row * k) + counts[row])];
            }
        }
    }

    private double? AsStranger(ReadOnlySpan<float> query, long id, int hits, Hit[] nearest)
    {
        Hit[] others = Array.FindAll(nearest, hit => hit.Id != id);
        var apart = new float[Math.Min(others.Length, Family.MostMembers + Family.Strangers)];
        for (int at = 0; at < apart.Length; at++)
        {
            apart[at] = _metric == Metric.Dot
                ? new ExactQuery(query, Metric.Euclidean).DistanceTo(VectorOf(others[at].Id))
                : Family.Apart(others[at].Distance, _metric);
        }

        float reach = Family.Reach(apart);
        long[] absent = [id, .. others.Where((_, at) => at < apart.Length && apart[at] <= reach).Select(hit => hit.Id)];

        // The search must not take their absence for a change.
        SearchTuning? tuning =
            state.Tuning is { Items: var items } whole ? whole with { Items = Math.Max(1, items - absent.Length) } : null;
        return Recall(state.Hiding(absent) with { Tuning = tuning }, query, hits, Array.FindAll(others, hit => !absent.Contains(hit.Id)));
    }

    private double? Recall(Snapshot searched, ReadOnlySpan<float> query, int hits, Hit[] nearest)
    {
        int wanted = Math.Min(hits, nearest.Length);
        if (wanted == 0)
        {
            return null;
        }

        var found = new Hit[Math.Min(hits, searched.Count)];
        int count = 0;
        search(searched, query, found.Length, found, new Span<int>(ref count), options);
        var exact = new ExactQuery(query, _metric, _fine);
        float last = DistanceTo(nearest[wanted - 1].Id, exact);
        int right = 0;
        foreach (Hit hit in found.AsSpan(0, count))
        {
            right += DistanceTo(hit.Id, exact) <= last ? 1 : 0;
        }

        return (1 - SizePreference.LossOf(state.Model!.Value)) * Math.Min(right, wanted) / wanted;
    }

    private float DistanceTo(long id, in ExactQuery query) =>
        query.DistanceTo(state.Segments[state.IndexOfSegment(id, out int slot)], slot);

    private KeptVector VectorOf(long id) =>
        state.Segments[state.IndexOfSegment(id, out int slot)].VectorOrDecoded(slot, state.Model!.Value.Quantizer);
}
