using SahFast.Evaluation;
using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Search.Cells;
using SahFast.Search.Segments;

namespace SahFast.Search.Tuning;

/// <summary>
/// Finds the cheapest probes and shortlist for a recall. Segments are shown to it once, in any order, and it keeps for each query
/// the true neighbours and the best candidates from all cells. Those tell the recall of every setting without another search.
/// </summary>
internal sealed class Calibration
{
    public const int MaxQueries = SearchTuning.MaxQueries;

    private const int BlockItems = 1024;

    private readonly SampleQueries _queries;
    private readonly SearchCost _cost;
    private readonly Workers _workers;
    private readonly TrueNeighbours _truth;
    private readonly CellScan[] _scans;
    private readonly long[][] _itemsByRank;
    private readonly Candidate[][] _candidates;
    private readonly int _depth;
    private long _items;

    /// <param name="model">A quantizer.</param>
    /// <param name="queries">What to measure on.</param>
    /// <param name="recall">The higher it is, the more candidates are kept.</param>
    /// <param name="workspace">The threads.</param>
    public Calibration(HashModel model, SampleQueries queries, double recall, Workspace workspace)
    {
        var matrices = new SearchMatrices(model.Quantizer!);
        Recall = recall;
        _queries = queries;
        _cost = new SearchCost(model);
        _workers = workspace.Workers;
        _truth = new TrueNeighbours(queries.Vectors, model.Metric, SearchTuning.HitCounts[^1] + 1, workspace);
        _scans = [.. Enumerable.Range(0, _workers.Count).Select(_ => new CellScan(matrices))];
        _itemsByRank = [.. _scans.Select(_ => new long[model.Cells])];
        _candidates = [.. Enumerable.Repeat<Candidate[]>([], queries.Vectors.Rows)];
        _depth = recall > 0.97 ? 4096 : 2048;
    }

    public double Recall { get; }

    /// <summary>The settings for a snapshot with cells, which may be to search it exactly.</summary>
    public static SearchTuning Measure(Snapshot state, SampleQueries queries, double recall, Workspace workspace)
    {
        HashModel model = state.Model!.Value;
        if (recall == 1 || model.TrainingSamples == 0 || queries.Vectors.Rows == 0)
        {
            return SearchTuning.Exact(recall);
        }

        var calibration = new Calibration(model, queries, recall, workspace);
        Array.ForEach(state.Segments, calibration.Observe);
        return calibration.Finish();
    }

    public void Observe(Segment segment)
    {
        _items += segment.Count - segment.Vectorless;
        ObserveVectors(segment);
        var plan = new CellPlan { Segments = [segment], Hits = 1, Probes = _cost.Cells, Shortlist = Math.Min(_depth, segment.Count) };
        _workers.For(_candidates.Length, (query, worker) => ObserveCodes(query, worker, plan));
    }

    public SearchTuning Finish()
    {
        if (_items <= 1 || Recall == 1)
        {
            return SearchTuning.Exact(Recall);
        }

        RecallTable table = Tabulate();
        var settings = new SearchSettings[SearchTuning.HitCounts.Length];
        for (int at = 0; at < settings.Length; at++)
        {
            settings[at] = table.Cheapest(at, Recall, _cost) ?? new(_cost.Cells, (int)Math.Min(_items, int.MaxValue));
        }

        // Ten hits are measured most surely, so the others give way where the settings would fall.
        settings[0] = new(Math.Min(settings[0].Probes, settings[1].Probes), Math.Min(settings[0].Shortlist, settings[1].Shortlist));
        settings[2] = new(Math.Max(settings[2].Probes, settings[1].Probes), Math.Max(settings[2].Shortlist, settings[1].Shortlist));
        return new SearchTuning(Recall, _items, settings);
    }

    public RecallTable Tabulate()
    {
        double[] itemsByRank =
            [.. Enumerable.Range(0, _cost.Cells).Select(rank => _itemsByRank.Sum(items => items[rank]) / (double)_candidates.Length)];
        var table = new RecallTable(itemsByRank, _depth);
        for (int query = 0; query < _candidates.Length; query++)
        {
            _workers.Cancellation.ThrowIfCancellationRequested();
            long? own = _queries.OwnIds?[query];
            long[] truth = [.. _truth.Of(query).ToArray().Select(hit => hit.Id).Where(id => id != own)];
            table.Add(truth, [.. _candidates[query].Where(candidate => candidate.Id != own)]);
        }

        return table;
    }

    private void ObserveVectors(Segment segment)
    {
        int dimension = segment.Shape.VectorDimension;
        var vectors = new float[Math.Min(BlockItems, segment.Slots) * dimension];
        var ids = new long[BlockItems];
        for (int slot = 0, held = 0; slot < segment.Slots; slot++)
        {
            if (segment.IsSearched(slot))
            {
                segment.ReadVector(slot, vectors.AsSpan(held * dimension));
                ids[held++] = segment.IdAt(slot);
            }

            if (held == BlockItems || slot == segment.Slots - 1)
            {
                _truth.Observe(vectors.AsSpan(0, held * dimension), ids.AsSpan(0, held));
                held = 0;
            }
        }
    }

    private void ObserveCodes(int query, int worker, CellPlan plan)
    {
        (CellScan scan, Segment segment) = (_scans[worker], plan.Segments[0]);
        scan.Collect(_queries.Vectors.Row(query), plan);
        Shortlist found = scan.CandidatesOf(0);
        var rankOfCell = new int[_cost.Cells];
        ReadOnlySpan<int> order = scan.Query.Cells.Taken;
        for (int rank = 0; rank < order.Length; rank++)
        {
            (int first, int end) = segment.Cells!.RangeOf(order[rank]);
            rankOfCell[order[rank]] = rank;
            _itemsByRank[worker][rank] += end - first;
        }

        Candidate[] all = [.. _candidates[query], .. new Candidate[found.Count]];
        for (int at = 0; at < found.Count; at++)
        {
            int position = found.Places[at].Index;
            all[^(at + 1)] = new Candidate(
                segment.IdAtPosition(position), found.Values[at], rankOfCell[segment.Cells!.CellAt(position)]);
        }

        Array.Sort(all);
        _candidates[query] = all.Length > _depth ? all[.._depth] : all;
    }
}

/// <summary>An item as its code ranks it, and how many cells come before its own.</summary>
internal readonly record struct Candidate(long Id, float Estimate, int CellRank) : IComparable<Candidate>
{
    public int CompareTo(Candidate other) => Estimate != other.Estimate ? Estimate.CompareTo(other.Estimate) : Id.CompareTo(other.Id);
}
