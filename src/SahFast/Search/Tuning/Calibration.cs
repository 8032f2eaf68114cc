using System.Runtime.CompilerServices;
using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Search.Cells;
using SahFast.Search.Segments;

namespace SahFast.Search.Tuning;

/// <summary>
/// Finds the cheapest probes and shortlist for a recall, and what is usual for a search with them. Segments are shown to it once,
/// in any order.
/// </summary>
internal sealed class Calibration
{
    public const int MaxQueries = SearchTuning.MaxQueries;

    // A query's recall at 1,000 hits varies little, and takes long to measure.
    private const int DeepQueries = 100;
    private const int DeepFactor = 6;

    // The candidates may take this part of the heap.
    private const int HeapShare = 8;
    private const int LeastDepth = 256;

    // The newest items are this part of all.
    private const int NewestShare = 8;

    // The share of the sample that an alarm may go off for.
    private const double FalseAlarms = 0.003;

    private readonly HashModel _model;
    private readonly IndexModel _decoder;
    private readonly SearchCost _cost;
    private readonly Workers _workers;
    private readonly Tier[] _tiers;
    private readonly StrayLimit _strayLimit;
    private readonly int[] _cellSizes;
    private long _items;

    /// <param name="model">A quantizer.</param>
    /// <param name="queries">What to measure on.</param>
    /// <param name="recall">The higher it is, the more candidates are kept.</param>
    /// <param name="workspace">The threads.</param>
    /// <param name="isPilot">Whether only <see cref="Tabulate()"/> is wanted, for up to ten hits.</param>
    public Calibration(HashModel model, SampleQueries queries, double recall, Workspace workspace, bool isPilot = false)
    {
        var matrices = new SearchMatrices(model.Quantizer!);
        (_model, Recall, _cost, _workers) = (model, recall, new SearchCost(model), workspace.Workers);
        (Queries, Workspace, _decoder) = (queries, workspace, new IndexModel(model));
        queries = isPilot ? queries : queries.UnseenBy(model);
        int depth = DepthWithinHeap(SizePreference.ScanRecall(model, recall) > 0.97 ? 4096 : 2048);
        _tiers = isPilot
            ? [TierFor(queries, ..2, depth)]
            : [TierFor(queries, ..3, depth), TierFor(queries.Some(DeepQueries), 3.., DeepFactor * depth)];
        _strayLimit = new StrayLimit(model.Quantizer!, queries);
        _cellSizes = new int[model.Cells];

        Tier TierFor(SampleQueries asked, Range levels, int longest) => new(
            [.. SearchTuning.HitCounts[levels]], new Sightings(asked, matrices, SearchTuning.HitCounts[levels][^1], longest, workspace));
    }

    public double Recall { get; }

    public SampleQueries Queries { get; }

    public Workspace Workspace { get; }

    /// <summary>Whether the recall must also hold near the items with the highest ids, which may be of a kind of their own.</summary>
    public bool MindsNewest { get; init; }

    /// <summary>The settings for a snapshot with cells, which may be to search it exactly.</summary>
    public static SearchTuning Measure(Snapshot state, SampleQueries queries, double recall, Workspace workspace, bool mindsNewest = false)
    {
        HashModel model = state.Model!.Value;
        if (recall == 1 || model.TrainingSamples == 0 || queries.Vectors.Rows == 0)
        {
            return SearchTuning.Exact(recall);
        }

        var calibration = new Calibration(model, queries, recall, workspace) { MindsNewest = mindsNewest };
        Array.ForEach(state.Segments, calibration.Observe);
        return calibration.Finish();
    }

    /// <summary>This, which has observed nothing, or one like it for another model.</summary>
    public Calibration For(HashModel model) =>
        model == _model ? this : new(model, Queries, Recall, Workspace) { MindsNewest = MindsNewest };

    public void Observe(Segment segment)
    {
        _items += segment.Count - segment.Vectorless;
        VectorBlocks.Show(segment, _model.PooledDimension, _decoder, ObserveVectors);
        Array.ForEach(_tiers, tier => tier.Sightings.Observe(segment));
        for (int cell = 0; cell < _cellSizes.Length; cell++)
        {
            _cellSizes[cell] += (int)Math.Round(Drift.ItemsIn(cell, [segment]));
        }
    }

    public SearchTuning Finish()
    {
        if (_items <= 1 || Recall == 1)
        {
            return SearchTuning.Exact(Recall);
        }

        RecallTable[] tables = Array.ConvertAll(_tiers, Tabulate);
        (Tier Tier, RecallTable Table, int Level)[] levels =
            [.. _tiers.Zip(tables).SelectMany(pair => pair.First.HitCounts.Select((_, level) => (pair.First, pair.Second, level)))];
        double scanRecall = SizePreference.ScanRecall(_model, Recall);
        SearchSettings?[] cheapest = Array.ConvertAll(levels, at => at.Table.Cheapest(at.Level, scanRecall, _cost));
        SearchSettings[] settings = Array.ConvertAll(cheapest, found => found ?? new(_cost.Cells, (int)Math.Min(_items, int.MaxValue)));

        // Ten hits are measured most surely, so the others give way where the settings would fall.
        settings[0] = new(Math.Min(settings[0].Probes, settings[1].Probes), Math.Min(settings[0].Shortlist, settings[1].Shortlist));
        for (int at = 2; at < settings.Length; at++)
        {
            settings[at] = new(
                Math.Max(settings[at].Probes, settings[at - 1].Probes), Math.Max(settings[at].Shortlist, settings[at - 1].Shortlist));
        }

        var cellSizes = MemorySection.Allocate(_cellSizes.Length * sizeof(int));
        _cellSizes.CopyTo(cellSizes.As<int>());
        settings = [.. levels.Zip(settings, (at, floor) => WithAlarms(floor, at.Tier.Sightings, at.Tier.HitCounts[at.Level]))];
        return new SearchTuning(Recall, _items, settings)
        {
            Measured = Math.Max(0, (cheapest[1] is { } tenHits ? tables[0].RecallOf(1, tenHits) : 1) - SizePreference.LossOf(_model)),
            StrayError = _strayLimit.Find(),
            CellSizes = cellSizes,
        };
    }

    public RecallTable Tabulate() => Tabulate(_tiers[0]);

    // A shortlist beyond the depth cannot be measured, and such a search scores every item: a small heap costs speed, not recall.
    private static int DepthWithinHeap(int depth)
    {
        long bytesPerRank = (MaxQueries + (DeepFactor * DeepQueries)) * Unsafe.SizeOf<Candidate>();
        while (depth > LeastDepth && depth * bytesPerRank > Limits.HeapBytes / HeapShare)
        {
            depth /= 2;
        }

        return depth;
    }

    // A little beyond a quantile, and the more so the fewer values there are, since their extreme is passed too often.
    private static float? Beyond(List<float> values, double share)
    {
        float[] sorted = [.. values.Where(float.IsFinite).Order()];
        if (sorted.Length == 0)
        {
            return null;
        }

        float quantile = sorted[(int)Math.Round(share * (sorted.Length - 1))];
        float beyond = quantile + ((0.05f + (20f / sorted.Length)) * (quantile - sorted[sorted.Length / 2]));
        return Math.Clamp(beyond, float.MinValue, float.MaxValue);
    }

    private RecallTable Tabulate(Tier tier)
    {
        (Sightings seen, long[]? ownIds) = (tier.Sightings, tier.Sightings.Queries.OwnIds);
        var table = new RecallTable(tier.HitCounts, seen.ItemsByRank, seen.Depth);
        long newest = MindsNewest && ownIds is not null ? ownIds.Order().ElementAt(^(1 + (ownIds.Length / NewestShare))) : long.MaxValue;
        for (int query = 0; query < seen.Count; query++)
        {
            _workers.Cancellation.ThrowIfCancellationRequested();
            (Sight plain, Sight? asStranger) = seen.Of(query);
            Audience[] audiences = ownIds?[query] > newest ? [Audience.All, Audience.Newest] : [Audience.All];
            table.Add(asStranger is null ? [.. audiences, Audience.Strangers] : audiences, plain);
            if (asStranger is not null)
            {
                table.FamilyShare += 1.0 / seen.Count;
                table.Add([Audience.Strangers], asStranger);
            }

            if (ownIds is not null && tier.HitCounts[0] == 1)
            {
                table.Add([Audience.Copies], seen.OfCopy(query));
            }
        }

        return table;
    }

    // Replays each query's search, and sets the alarms just beyond what nearly all of them show.
    private SearchSettings WithAlarms(SearchSettings settings, Sightings seen, int hits)
    {
        var alarms = new Alarms(_model.Quantizer!);
        (List<float> margins, List<float> risks, List<float> reaches) = ([], [], []);
        for (int query = 0; query < seen.Count && settings.Shortlist <= seen.Depth; query++)
        {
            Frontier frontier = seen.FrontierOf(query, settings.Probes);
            (Sight plain, Sight? asStranger) = seen.Of(query);
            foreach (Sight sight in asStranger is null ? [plain] : (Sight[])[plain, asStranger])
            {
                Candidate[] shortlist = [.. sight.Candidates.Where(found => found.CellRank < settings.Probes).Take(settings.Shortlist)];
                float[] distances = Array.ConvertAll(shortlist, found => found.Distance);
                bool isKnown = shortlist.Length >= hits && !Array.Exists(distances, float.IsNaN);
                float reach = isKnown ? distances.Order().ElementAt(hits - 1) : sight.Truth.Take(hits).LastOrDefault().Distance;
                margins.Add(alarms.Margin(frontier, reach));
                reaches.Add(alarms.Reach(frontier, reach));
                if (isKnown && shortlist.Length == settings.Shortlist)
                {
                    float[] estimates = Array.ConvertAll(shortlist, found => found.Estimate);
                    risks.Add(alarms.Missed(estimates, areDistances: false, distances, reach) / hits);
                }
            }
        }

        return settings with
        {
            Margin = Beyond(margins, FalseAlarms) ?? settings.Margin,
            Risk = Math.Max(2 * (float)(1 - Recall), Beyond(risks, 1 - FalseAlarms) ?? settings.Risk),
            Reach = Beyond(reaches, 1 - FalseAlarms) ?? settings.Reach,
        };
    }

    private void ObserveVectors(ReadOnlySpan<float> vectors, ReadOnlySpan<long> ids)
    {
        for (int row = 0, dimension = _model.PooledDimension; row < ids.Length; row++)
        {
            _strayLimit.Observe(vectors.Slice(row * dimension, dimension));
        }

        foreach (Tier tier in _tiers)
        {
            tier.Sightings.Observe(vectors, ids);
        }
    }

    /// <summary>Some counts of hits, and the queries that measure them.</summary>
    private sealed record Tier(int[] HitCounts, Sightings Sightings);
}
