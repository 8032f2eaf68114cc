using SahFast.Search.Segments;

namespace SahFast.Search.Tuning;

/// <summary>For each count of hits and of probes, how many true neighbours came at each place of the shortlist.</summary>
internal sealed class RecallTable
{
    private const double ProbesStep = 1.08;

    private readonly int[] _probes;
    private readonly double[] _itemsByRank;
    private readonly int[,,] _found;
    private readonly long[] _wanted = new long[SearchTuning.HitCounts.Length];
    private int _queries;

    /// <param name="itemsByRank">The mean size of a query's nearest cell, of its second nearest, and so on.</param>
    /// <param name="depth">The longest shortlist.</param>
    public RecallTable(double[] itemsByRank, int depth)
    {
        List<int> probes = [1];
        while (probes[^1] < itemsByRank.Length)
        {
            probes.Add(Math.Min(itemsByRank.Length, Math.Max(probes[^1] + 1, (int)(probes[^1] * ProbesStep))));
        }

        _probes = [.. probes];
        _itemsByRank = itemsByRank;
        _found = new int[_wanted.Length, _probes.Length, depth];
    }

    /// <summary>Counts one query, given its true neighbours and its candidates, each nearest first.</summary>
    public void Add(long[] truth, Candidate[] candidates)
    {
        _queries++;
        Dictionary<long, int> trueRanks = truth.Take(SearchTuning.HitCounts[^1]).Index().ToDictionary(hit => hit.Item, hit => hit.Index);
        int[] ranks = Array.ConvertAll(candidates, candidate => trueRanks.GetValueOrDefault(candidate.Id, int.MaxValue));
        int last = Array.FindLastIndex(ranks, rank => rank != int.MaxValue);
        for (int level = 0; level < _wanted.Length; level++)
        {
            _wanted[level] += Math.Min(SearchTuning.HitCounts[level], truth.Length);
        }

        for (int step = 0; step < _probes.Length; step++)
        {
            for (int at = 0, place = 0; at <= last; at++)
            {
                if (candidates[at].CellRank < _probes[step])
                {
                    Count(ranks[at], step, place++);
                }
            }
        }
    }

    /// <summary>The mean number of items in a query's nearest cells.</summary>
    public double ItemsIn(int probes) => _itemsByRank.Take(probes).Sum();

    /// <summary>The quickest settings that reach a recall with a standard error to spare, if any do.</summary>
    /// <param name="level">Which of <see cref="SearchTuning.HitCounts"/>.</param>
    /// <param name="recall">The recall.</param>
    /// <param name="cost">What makes settings quick.</param>
    public SearchSettings? Cheapest(int level, double recall, SearchCost cost)
    {
        // A query's neighbours are found or missed together, so its k count as fewer independent trials.
        int hits = SearchTuning.HitCounts[level];
        double error = Math.Sqrt(recall * (1 - recall) / (_queries * Math.Pow(hits, 0.6)));
        double needed = _wanted[level] * (recall + Math.Min(error, (1 - recall) / 2));
        SearchSettings? best = null;
        double bestTime = double.PositiveInfinity;
        for (int step = 0; step < _probes.Length; step++)
        {
            if (ShortlistFor(level, step, needed) is not { } shortlist)
            {
                continue;
            }

            var settings = new SearchSettings(_probes[step], Math.Max(hits, shortlist));
            double time = cost.Of(settings.Probes, ItemsIn(settings.Probes), settings.Shortlist);
            if (time < bestTime)
            {
                (best, bestTime) = (settings, time);
            }
        }

        return best;
    }

    private void Count(int trueRank, int step, int place)
    {
        for (int level = _wanted.Length - 1; level >= 0 && trueRank < SearchTuning.HitCounts[level]; level--)
        {
            _found[level, step, place]++;
        }
    }

    private int? ShortlistFor(int level, int step, double needed)
    {
        long found = 0;
        for (int place = 0; place < _found.GetLength(2); place++)
        {
            found += _found[level, step, place];
            if (found >= needed)
            {
                return place + 1;
            }
        }

        return null;
    }
}
