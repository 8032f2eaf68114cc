using System.Runtime.InteropServices;
using SahFast.Evaluation;
using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Search.Cells;
using SahFast.Search.Segments;

namespace SahFast.Search.Tuning;

/// <summary>A true neighbour, with its distance in the metric and, but for a factor, the Euclidean one.</summary>
internal readonly record struct Neighbour(long Id, float Distance, float Apart, bool IsStray);

/// <summary>An item as its code ranks it, and how many cells come before its own. Only the first few have a distance.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly record struct Candidate(long Id, float Estimate, int CellRank, float Distance);

/// <summary>
/// A query's true neighbours and its candidates, each best first. Strays are no candidates, since a search scores them all.
/// </summary>
internal sealed record Sight(Neighbour[] Truth, Candidate[] Candidates)
{
    public Sight Without(Predicate<long> isAbsent) =>
        new(Array.FindAll(Truth, near => !isAbsent(near.Id)), Array.FindAll(Candidates, found => !isAbsent(found.Id)));
}

/// <summary>
/// Each query's true neighbours and its best candidates from all cells, among the segments that were shown to it, once and in any order.
/// Those tell the recall of every setting without another search.
/// </summary>
internal sealed class Sightings
{
    // This part of the candidates are rescored, which is enough for nearly all shortlists.
    private const int RescoredShare = 4;

    private readonly SampleQueries _queries;
    private readonly Quantizer _quantizer;
    private readonly CellScan[] _scans;
    private readonly FineQuery?[] _fine;
    private readonly Workers _workers;
    private readonly TrueNeighbours _nearest;
    private readonly long[][] _itemsByRank;
    private readonly Neighbour[][] _truth;
    private readonly Candidate[][] _candidates;
    private readonly (Sight, Sight?)?[] _sights;

    /// <param name="queries">What to measure on.</param>
    /// <param name="matrices">The model's.</param>
    /// <param name="hits">The most that are measured.</param>
    /// <param name="depth">The longest shortlist.</param>
    /// <param name="workspace">The threads.</param>
    public Sightings(SampleQueries queries, SearchMatrices matrices, int hits, int depth, Workspace workspace)
    {
        (_queries, _quantizer, _workers, Depth) = (queries, matrices.Quantizer, workspace.Workers, depth);
        int neighbours = queries.AreItems ? 1 + Family.MostMembers + Math.Max(hits, Family.Strangers) : hits;
        _nearest = new TrueNeighbours(queries.Vectors, _quantizer.Metric, neighbours, workspace);
        _scans = [.. Enumerable.Range(0, _workers.Count).Select(_ => new CellScan(matrices))];
        _fine = [.. _scans.Select(_ => FineQuery.For(matrices))];
        _itemsByRank = [.. _scans.Select(_ => new long[_quantizer.Cells])];
        _truth = [.. Enumerable.Repeat<Neighbour[]>([], Count)];
        _candidates = [.. Enumerable.Repeat<Candidate[]>([], Count)];
        _sights = new (Sight, Sight?)?[Count];
    }

    public int Count => _queries.Vectors.Rows;

    public int Depth { get; }

    public SampleQueries Queries => _queries;

    /// <summary>The mean size of a query's nearest cell, of its second nearest, and so on.</summary>
    public double[] ItemsByRank =>
        [.. Enumerable.Range(0, _quantizer.Cells).Select(rank => _itemsByRank.Sum(items => items[rank]) / (double)Count)];

    /// <summary>
    /// What a query sees without its own item; and, if it has a family, without that. Nothing may be observed after this.
    /// </summary>
    public (Sight Plain, Sight? AsStranger) Of(int query) => _sights[query] ??= Look(query);

    /// <summary>What a query sees that only wants the item which it is a copy of.</summary>
    public Sight OfCopy(int query) => new([.. _truth[query].Take(1)], _candidates[query]);

    public Frontier FrontierOf(int query, int probes) => _scans[0].FrontierAfter(_queries.Vectors.Row(query), probes);

    /// <summary>To be given all of a segment's vectors before the segment.</summary>
    public void Observe(ReadOnlySpan<float> vectors, ReadOnlySpan<long> ids) => _nearest.Observe(vectors, ids);

    public void Observe(Segment segment)
    {
        var plan = new CellPlan { Segments = [segment], Hits = 1, Probes = _quantizer.Cells, Shortlist = Math.Min(Depth, segment.Slots) };
        _workers.For(Count, (query, worker) =>
        {
            NoteTruth(query, segment);
            NoteCandidates(query, worker, plan);
        });
    }

    private (Sight, Sight?) Look(int query)
    {
        var plain = new Sight(_truth[query], _candidates[query]);
        plain = _queries.OwnIds?[query] is { } own ? plain.Without(id => id == own) : plain;
        Neighbour[] nearest = [.. plain.Truth.Take(Family.MostMembers + Family.Strangers)];
        float reach = _queries.AreItems ? Family.Reach(nearest.Select(near => near.Apart)) : -1;

        // Only a copy's search still needs these, and only as far as the item that it wants.
        long wanted = _truth[query].FirstOrDefault().Id;
        _candidates[query] = _candidates[query][..(Array.FindIndex(_candidates[query], found => found.Id == wanted) + 1)];
        HashSet<long> family = [.. nearest.Where(near => near.Apart <= reach).Select(near => near.Id)];
        return (plain, family.Count == 0 ? null : plain.Without(family.Contains));
    }

    private void NoteTruth(int query, Segment segment)
    {
        Dictionary<long, Neighbour> known = _truth[query].ToDictionary(neighbour => neighbour.Id);
        _truth[query] = Array.ConvertAll(_nearest.Of(query).ToArray(), near =>
        {
            if (known.TryGetValue(near.Id, out Neighbour neighbour))
            {
                return neighbour;
            }

            bool isDot = _quantizer.Metric == Metric.Dot;
            int slot = 0;
            _ = (isDot || segment.Cells!.Strays > 0) && segment.TryFind(near.Id, out slot);
            float apart = isDot
                ? new ExactQuery(_queries.Vectors.Row(query), Metric.Euclidean).DistanceTo(segment.VectorOrDecoded(slot, _quantizer))
                : Family.Apart(near.Distance, _quantizer.Metric);
            bool isStray = segment.Cells!.Strays > 0 && segment.Cells.StoredCellAt(segment.PositionOf(slot)) >= _quantizer.Cells;
            return new Neighbour(near.Id, near.Distance, apart, isStray);
        });
    }

    private void NoteCandidates(int query, int worker, in CellPlan plan)
    {
        (CellScan scan, Segment segment) = (_scans[worker], plan.Segments[0]);
        scan.Collect(_queries.Vectors.Row(query), plan);
        var rankOfCell = new int[_quantizer.Cells];
        ReadOnlySpan<int> order = scan.Query.Cells.Taken;
        for (int rank = 0; rank < order.Length; rank++)
        {
            (int first, int end) = segment.Cells!.RangeOf(order[rank]);
            rankOfCell[order[rank]] = rank;
            _itemsByRank[worker][rank] += end - first;
        }

        Gatherer gathered = scan.GathererOf(0);
        Span<Place> places = gathered.Candidates.Places;
        var keys = new long[places.Length];
        for (int at = 0; at < keys.Length; at++)
        {
            keys[at] = OrderKey(gathered.EstimateAt(at), segment.Cells!.SlotAt(places[at].Index));
        }

        keys.AsSpan().Sort(places);
        Candidate[] earlier = _candidates[query];
        var merged = new Candidate[Math.Min(Depth, earlier.Length + keys.Length)];
        var exact = new ExactQuery(_queries.Vectors.Row(query), _quantizer.Metric, _fine[worker]);
        for (int at = 0, kept = 0, added = 0; at < merged.Length; at++)
        {
            if (added == keys.Length || (kept < earlier.Length && earlier[kept].Estimate <= EstimateOf(keys[added])))
            {
                merged[at] = earlier[kept++];
                continue;
            }

            int slot = (int)keys[added];
            float distance = at < Depth / RescoredShare ? exact.DistanceTo(segment, slot) : float.NaN;
            int cellRank = rankOfCell[segment.Cells!.CellAt(places[added].Index)];
            merged[at] = new Candidate(segment.IdAt(slot), EstimateOf(keys[added++]), cellRank, distance);
        }

        _candidates[query] = merged;
    }

    // Sorts by estimate and then by slot, which is by id, as a shortlist does.
    private static long OrderKey(float estimate, int slot) => ((long)Ordered(BitConverter.SingleToInt32Bits(estimate)) << 32) | (uint)slot;

    private static float EstimateOf(long key) => BitConverter.Int32BitsToSingle(Ordered((int)(key >> 32)));

    private static int Ordered(int bits) => bits ^ ((bits >> 31) & int.MaxValue);
}
