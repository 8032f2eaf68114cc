using System.Runtime.InteropServices;
using SahFast.Search.Scanning;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>One thread's way from a query to its hits: candidates by their codes, and then their kept vectors.</summary>
internal sealed class CellSearcher
{
    /// <summary>Scratch starts with room for this many, so that a warm searcher does not allocate for the rare query that widens.</summary>
    public const int ReadyCandidates = 2048;

    private readonly CellScan _scan;
    private readonly Rescorer _rescorer;
    private readonly Widener _widener;
    private readonly Metric _metric;
    private readonly FineQuery? _fine;
    private readonly List<(int Query, Doubts Doubts, double Growth)> _doubted = new(CellRunner.MaxGroup);
    private readonly Lazy<FilteredSearch> _filtered;
    private readonly List<Place> _direct = [];
    private readonly List<int> _passing = [];

    public CellSearcher(SearchMatrices matrices)
    {
        _metric = matrices.Quantizer.Metric;
        _scan = new CellScan(matrices);
        _fine = FineQuery.For(matrices);
        _rescorer = new Rescorer(_metric, _fine);
        _widener = new Widener(matrices.Quantizer, _scan, _rescorer);
        _filtered = new Lazy<FilteredSearch>(() => new FilteredSearch(matrices, _rescorer, _widener), isThreadSafe: false);
    }

    /// <summary>Searches for some consecutive queries of a batch.</summary>
    public void Search(in PinnedBatch batch, int first, int count, Snapshot state, in CellPlan plan)
    {
        switch (plan.Mode)
        {
            case CellMode.ScanAndRescore:
                ScanAndRescore(batch, first, count, plan);
                break;
            case CellMode.ScanDecoded:
                _scan.Collect(batch.Vectors(first, count), plan);
                WriteDecoded(batch, first, count, plan);
                break;
            case CellMode.ScanFiltered:
                ScanFiltered(batch, first, count, plan);
                break;
            case CellMode.ListedDecoded:
                _scan.CollectDirectly(batch.Vectors(first, count), FindDirect(state, plan), plan);
                WriteDecoded(batch, first, count, plan);
                break;
            case CellMode.ListedExact:
                RankListed(batch, first, count, FindDirect(state, plan), plan);
                break;
            case CellMode.AllExact:
                _rescorer.RankAll(batch.Vectors(first, count), count, plan);
                for (int member = 0; member < count; member++)
                {
                    Write(_rescorer.NearestTo(member), batch, first + member);
                }

                break;
        }
    }

    /// <summary>Writes every item's distance and, unless <paramref name="ids"/> is empty, its id, by segment and slot.</summary>
    public int Distances(ReadOnlySpan<float> query, Snapshot state, bool exact, Span<long> ids, Span<float> distances)
    {
        _scan.StartPrecisely(0, query, new CellPlan { Segments = state.Segments, Hits = 1 });
        var exactQuery = new ExactQuery(query, _metric, _fine);
        int count = 0;
        foreach (Segment segment in state.Segments)
        {
            for (int slot = 0; slot < segment.Slots; slot++)
            {
                if (!segment.IsSearched(slot))
                {
                    continue;
                }

                if (count == distances.Length)
                {
                    throw segment.Cells!.Blocks.Damage("it holds more items than it counts");
                }

                if (!ids.IsEmpty)
                {
                    ids[count] = segment.IdAt(slot);
                }

                distances[count++] = exact ? exactQuery.DistanceTo(segment, slot) : _scan.DecodeSlot(0, segment.Cells!, slot);
            }
        }

        return count;
    }

    private static unsafe void Write(NearestHits nearest, in PinnedBatch batch, int query) =>
        batch.Counts[query] = nearest.DrainSigned(batch.HitsOf(query));

    // A doubted query is searched again alone, and so gets the same hits in any batch.
    private void ScanAndRescore(in PinnedBatch batch, int first, int count, in CellPlan plan)
    {
        _doubted.Clear();
        _scan.Collect(batch.Vectors(first, count), plan);
        for (int member = 0; member < count; member++)
        {
            Gatherer gathered = _scan.GathererOf(member);
            Doubts doubts = Doubts.Settings;
            if (gathered.Growth is null)
            {
                _rescorer.Rank(batch[first + member].Vector, gathered, plan);
                doubts = plan.Nets.Watched == Doubts.None ? Doubts.None : _widener.Judge(gathered, plan);
            }

            if (doubts == Doubts.None)
            {
                Write(_rescorer.Nearest, batch, first + member);
            }
            else
            {
                _doubted.Add((first + member, doubts, gathered.Growth ?? 0));
            }
        }

        foreach ((int query, Doubts doubts, double growth) in _doubted)
        {
            _widener.Search(batch[query].Vector, plan, doubts, growth);
            Write(_rescorer.Nearest, batch, query);
        }
    }

    private void ScanFiltered(in PinnedBatch batch, int first, int count, in CellPlan plan)
    {
        FilteredSearch search = _filtered.Value;
        for (int member = 0; member < count; member++)
        {
            if (member % CellScan.ProductQueries == 0)
            {
                search.Start(batch.Vectors(first + member, Math.Min(CellScan.ProductQueries, count - member)), plan);
            }

            search.Search(member % CellScan.ProductQueries, batch[first + member].Vector, plan);
            Write(plan.Rescores ? _rescorer.Nearest : Decoded(search.Gathered.Candidates, plan), batch, first + member);
        }
    }

    private void RankListed(in PinnedBatch batch, int first, int count, ReadOnlySpan<Place> slots, in CellPlan plan)
    {
        for (int query = first; query < first + count; query++)
        {
            _rescorer.Rank(batch[query].Vector, slots, plan);
            Write(_rescorer.Nearest, batch, query);
        }
    }

    private void WriteDecoded(in PinnedBatch batch, int first, int count, in CellPlan plan)
    {
        for (int member = 0; member < count; member++)
        {
            Write(Decoded(_scan.GathererOf(member).Candidates, plan), batch, first + member);
        }
    }

    private NearestHits Decoded(Shortlist candidates, in CellPlan plan)
    {
        NearestHits nearest = _rescorer.Nearest;
        nearest.ResetSigned(plan.Hits, plan.Radius);
        for (int at = 0; at < candidates.Count; at++)
        {
            Place place = candidates.Places[at];
            nearest.Offer(new Hit(plan.Segments[place.Segment].IdAtPosition(place.Index), HitOrder.Signed(candidates.Values[at])));
        }

        return nearest;
    }

    // The slots of all the items that pass.
    private Span<Place> FindDirect(Snapshot state, in CellPlan plan)
    {
        _direct.Clear();
        foreach (long id in plan.Direct is null ? [] : plan.Direct.Ids)
        {
            if (state.IndexOfSegment(id, out int slot) is >= 0 and int segment && state.Segments[segment].HasVector(slot)
                && plan.Filter!(id))
            {
                _direct.Add(new Place(segment, slot));
            }
        }

        for (int number = 0; plan.Direct is null && number < state.Segments.Length; number++)
        {
            (Segment segment, int withVectors) = (state.Segments[number], state.Segments[number].Cells!.WithVectors);
            _passing.Clear();
            plan.Masks![number].List(_passing);
            foreach (int position in _passing)
            {
                if (position < withVectors && segment.SlotAt(position) is var slot && segment.Admits(slot, plan.Filter))
                {
                    _direct.Add(new Place(number, slot));
                }
            }
        }

        return CollectionsMarshal.AsSpan(_direct);
    }
}
