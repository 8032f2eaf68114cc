namespace SahFast.Imaging.Duplicates;

/// <summary>Union-find over the numbers below a count.</summary>
internal sealed class DisjointSets(int count)
{
    private readonly int[] _parents = [.. Enumerable.Range(0, count)];

    /// <summary>The number of sets.</summary>
    public int Count { get; private set; } = count;

    public bool AreJoined(int one, int other) => Find(one) == Find(other);

    public void Join(int one, int other)
    {
        Count -= AreJoined(one, other) ? 0 : 1;
        _parents[Find(one)] = Find(other);
    }

    /// <summary>For each number, one that stands for its set.</summary>
    public int[] Labels() => [.. Enumerable.Range(0, _parents.Length).Select(Find)];

    /// <summary>The sets of two or more, each ascending, in the order of their first.</summary>
    public IEnumerable<int[]> Groups() =>
        Enumerable.Range(0, _parents.Length).GroupBy(Find).Select(set => set.ToArray()).Where(set => set.Length > 1);

    /// <summary>The number that stands for an item's set, until that is next joined.</summary>
    public int Find(int item)
    {
        while (_parents[item] != item)
        {
            _parents[item] = _parents[_parents[item]];
            item = _parents[item];
        }

        return item;
    }
}
