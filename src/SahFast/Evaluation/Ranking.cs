using System.Runtime.InteropServices;

namespace SahFast.Evaluation;

/// <summary>
/// Where one query's positives rank. Short codes tie all the time, so each measure is its mean over all orders of the tied items
/// and does not depend on the order of the collection. One instance serves a thread for many queries.
/// </summary>
internal sealed class Ranking
{
    private readonly List<float> _levels = [];
    private readonly List<int> _positivesAtLevel = [];
    private readonly List<TieGroup> _groups = [];
    private readonly int[] _wholeDistances = new int[Limits.MaxBits + 1];
    private float[] _sorted = [];
    private int[] _tied = [];
    private int[] _between = [];

    /// <summary>The query's positives, less any that are ignored.</summary>
    public int Positives { get; private set; }

    /// <summary>Ranks by ascending distance, without the ignored items, whose distances are overwritten.</summary>
    public void Load(Span<float> distances, ReadOnlySpan<int> positives, ReadOnlySpan<int> ignored)
    {
        foreach (int item in ignored)
        {
            distances[item] = float.NaN;
        }

        FindLevels(distances, positives);
        _groups.Clear();
        if (Positives == 0)
        {
            return;
        }

        CountItems(distances);
        for (int level = 0, items = 0, found = 0; level < _levels.Count; level++)
        {
            var group = new TieGroup(items + _between[level], found, _tied[level], _positivesAtLevel[level]);
            _groups.Add(group);
            (items, found) = (group.End, found + group.Positives);
        }
    }

    /// <summary>The same from how many items, and how many positives among them, lie at each whole distance.</summary>
    public void LoadCounts(ReadOnlySpan<int> items, ReadOnlySpan<int> positives)
    {
        _groups.Clear();
        Positives = 0;
        for (int distance = 0, nearer = 0; distance < items.Length; nearer += items[distance++])
        {
            if (positives[distance] > 0)
            {
                _groups.Add(new TieGroup(nearer, Positives, items[distance], positives[distance]));
                Positives += positives[distance];
            }
        }
    }

    /// <summary>Average precision of the first <paramref name="top"/> items, over the positives among them; 0 if there is none.</summary>
    public double AveragePrecision(PrecisionRule rule, int top = int.MaxValue)
    {
        double sum = 0;
        int found = 0;
        foreach (TieGroup group in _groups)
        {
            if (group.ItemsBefore >= top)
            {
                break;
            }

            if (group.End > top)
            {
                return group.ExpectedCutPrecision(sum, top - group.ItemsBefore, rule);
            }

            sum += group.PrecisionSum(rule);
            found += group.Positives;
        }

        return found == 0 ? 0 : sum / found;
    }

    /// <summary>The share of the positives that are among the first <paramref name="top"/> items.</summary>
    public double Recall(int top)
    {
        double found = 0;
        foreach (TieGroup group in _groups)
        {
            found += (double)group.Positives * Math.Clamp(top - group.ItemsBefore, 0, group.Items) / group.Items;
        }

        return Positives == 0 ? 0 : found / Positives;
    }

    // Only the distances at which positives lie matter, so the collection is never sorted.
    private void FindLevels(ReadOnlySpan<float> distances, ReadOnlySpan<int> positives)
    {
        Span<float> sorted = Buffers.Take(ref _sorted, positives.Length);
        Positives = 0;
        foreach (int item in positives)
        {
            if (!float.IsNaN(distances[item]))
            {
                sorted[Positives++] = distances[item];
            }
        }

        sorted = sorted[..Positives];
        sorted.Sort();
        _levels.Clear();
        _positivesAtLevel.Clear();
        foreach (float distance in sorted)
        {
            if (_levels.Count == 0 || _levels[^1] != distance)
            {
                _levels.Add(distance);
                _positivesAtLevel.Add(0);
            }

            _positivesAtLevel[^1]++;
        }
    }

    private void CountItems(ReadOnlySpan<float> distances)
    {
        Buffers.Take(ref _tied, _levels.Count).Clear();
        Buffers.Take(ref _between, _levels.Count).Clear();
        float farthest = _levels[^1];
        int[] histogram = _wholeDistances;
        foreach (float distance in distances)
        {
            // Hamming distances go through a histogram, which spares each of them a search.
            int whole = float.ConvertToIntegerNative<int>(distance);
            if (whole == distance && (uint)whole < (uint)histogram.Length)
            {
                histogram[whole]++;
            }
            else if (distance <= farthest)
            {
                Place(distance, 1);
            }
        }

        for (int whole = 0; whole < histogram.Length && whole <= farthest; whole++)
        {
            Place(whole, histogram[whole]);
        }

        Array.Clear(histogram);
    }

    private void Place(float distance, int items)
    {
        int level = CollectionsMarshal.AsSpan(_levels).BinarySearch(distance);
        (level >= 0 ? ref _tied[level] : ref _between[~level]) += items;
    }
}
