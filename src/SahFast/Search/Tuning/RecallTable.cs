using SahFast.Search.Cells;
using SahFast.Search.Segments;

namespace SahFast.Search.Tuning;

/// <summary>A kind of query for which the recall must hold.</summary>
internal enum Audience
{
    /// <summary>Like the sample.</summary>
    All,

    /// <summary>With no <see cref="Family"/> among the items.</summary>
    Strangers,

    /// <summary>Copies of items, which want those.</summary>
    Copies,

    /// <summary>Like the items that came last.</summary>
    Newest,
}

/// <summary>For each audience and each count of hits and of probes, how many true neighbours came at each place of the shortlist.</summary>
internal sealed class RecallTable
{
    private const double ProbesStep = 1.08;
    private const int Audiences = 4;
    private const int EnoughQueries = 50;

    private readonly int[] _hitCounts;
    private readonly int[] _probes;
    private readonly double[] _itemsByRank;
    private readonly int _depth;
    private readonly int[]?[] _found = new int[Audiences][];
    private readonly long[,] _wanted;
    private readonly long[,] _sure;
    private readonly int[] _queries = new int[Audiences];

    /// <param name="hitCounts">The levels, ascending.</param>
    /// <param name="itemsByRank">The mean size of a query's nearest cell, of its second nearest, and so on.</param>
    /// <param name="depth">The longest shortlist.</param>
    public RecallTable(int[] hitCounts, double[] itemsByRank, int depth)
    {
        List<int> probes = [1];
        while (probes[^1] < itemsByRank.Length)
        {
            probes.Add(Math.Min(itemsByRank.Length, Math.Max(probes[^1] + 1, (int)(probes[^1] * ProbesStep))));
        }

        (_hitCounts, _probes, _itemsByRank, _depth) = (hitCounts, [.. probes], itemsByRank, depth);
        (_wanted, _sure) = (new long[Audiences, hitCounts.Length], new long[Audiences, hitCounts.Length]);
    }

    /// <summary>The share of the queries that have a family.</summary>
    public double FamilyShare { get; set; }

    /// <summary>Counts one query.</summary>
    public void Add(ReadOnlySpan<Audience> audiences, Sight sight)
    {
        (Neighbour[] truth, Candidate[] candidates) = (sight.Truth[..Math.Min(sight.Truth.Length, _hitCounts[^1])], sight.Candidates);
        Dictionary<long, int> levels = [];
        for (int rank = 0, level = 0; rank < truth.Length; rank++)
        {
            level += rank < _hitCounts[level] ? 0 : 1;
            levels[truth[rank].Id] = level;
            foreach (Audience audience in audiences)
            {
                _wanted[(int)audience, level]++;
                _sure[(int)audience, level] += truth[rank].IsStray ? 1 : 0;
            }
        }

        int[] levelAt = Array.ConvertAll(candidates, candidate => levels.GetValueOrDefault(candidate.Id, -1));
        int end = Array.FindLastIndex(levelAt, level => level >= 0) + 1;
        foreach (Audience audience in audiences)
        {
            _queries[(int)audience]++;
            _found[(int)audience] ??= new int[_hitCounts.Length * _probes.Length * _depth];
        }

        for (int step = 0; step < _probes.Length; step++)
        {
            for (int at = 0, place = 0, probes = _probes[step]; at < end; at++)
            {
                int isScanned = candidates[at].CellRank < probes ? 1 : 0;
                for (int next = 0; levelAt[at] >= 0 && next < audiences.Length; next++)
                {
                    _found[(int)audiences[next]]![Start(levelAt[at], step) + place] += isScanned;
                }

                place += isScanned;
            }
        }
    }

    /// <summary>The mean number of items in a query's nearest cells.</summary>
    public double ItemsIn(int probes) => _itemsByRank.Take(probes).Sum();

    /// <summary>The quickest settings that reach a recall with a standard error to spare, if any do.</summary>
    /// <param name="level">Which of the table's counts of hits.</param>
    /// <param name="recall">The recall.</param>
    /// <param name="cost">What makes settings quick.</param>
    public SearchSettings? Cheapest(int level, double recall, SearchCost cost)
    {
        SearchSettings? best = null;
        double bestTime = double.PositiveInfinity;
        for (int step = 0; step < _probes.Length; step++)
        {
            int shortlist = Enum.GetValues<Audience>()
                .Max(audience => ShortlistFor(audience, level, step, Target(audience, level, recall)));
            var settings = new SearchSettings(_probes[step], Math.Max(_hitCounts[level], shortlist));
            double time = cost.Of(settings.Probes, ItemsIn(settings.Probes), settings.Shortlist);
            if (shortlist <= _depth && time < bestTime)
            {
                (best, bestTime) = (settings, time);
            }
        }

        return best;
    }

    /// <summary>The recall of settings that <see cref="Cheapest"/> gave, for the whole sample or for strangers if that is less.</summary>
    public double RecallOf(int level, SearchSettings settings) =>
        new[] { Audience.All, Audience.Strangers }.Where(audience => audience == Audience.All || FamilyShare >= 0.5).Min(audience =>
            (double)Found(audience, level, Array.IndexOf(_probes, settings.Probes)).Take(settings.Shortlist).Last()
            / Sum(_wanted, audience, level));

    private static long Sum(long[,] counts, Audience audience, int level) =>
        Enumerable.Range(0, level + 1).Sum(lower => counts[(int)audience, lower]);

    private int Start(int level, int step) => ((level * _probes.Length) + step) * _depth;

    private double Target(Audience audience, int level, double recall)
    {
        // A query's neighbours are found or missed together, so its k count as fewer independent trials.
        double error = Math.Sqrt(recall * (1 - recall) / (_queries[(int)Audience.All] * Math.Pow(_hitCounts[level], 0.6)));
        double spare = Math.Min(error / (1 - recall), 0.5);

        // In shares of what may be missed. A stranger's family was still trained on, which flatters it.
        double bonus = audience switch
        {
            Audience.All => spare,
            Audience.Strangers => Math.Min(0.6, spare - 0.2 + (0.4 * FamilyShare)),
            _ => -0.3,
        };
        return recall + (bonus * (1 - recall));
    }

    private int ShortlistFor(Audience audience, int level, int step, double recall)
    {
        if (audience != Audience.All && _queries[(int)audience] < EnoughQueries)
        {
            return 0;
        }

        double needed = recall * Sum(_wanted, audience, level);
        return 1 + Found(audience, level, step).TakeWhile(found => found < needed).Count();
    }

    // The true neighbours found by a shortlist of 1, 2 and so on.
    private IEnumerable<long> Found(Audience audience, int level, int step)
    {
        long found = Sum(_sure, audience, level);
        int[] counts = _found[(int)audience]!;
        for (int place = 0; place < _depth; place++)
        {
            for (int lower = 0; lower <= level; lower++)
            {
                found += counts[Start(lower, step) + place];
            }

            yield return found;
        }
    }
}
