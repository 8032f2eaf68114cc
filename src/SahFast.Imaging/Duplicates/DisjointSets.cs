namespace SahFast.Imaging.Duplicates;

/// <summary>Union-find over the numbers below a count.</summary>
internal sealed class DisjointSets(int count)
{
    private readonly int[] _parents = [.. Enumerable.Range(0, count)];

    public void Join(int one, int other) => _parents[Find(one)] = Find(other);

    /// <summary>The sets of two or more, each ascending, in the order of their first.</summary>
    public IEnumerable<int[]> Groups() =>
        Enumerable.Range(0, count).GroupBy(Find).Select(set => set.ToArray()).Where(set => set.Length > 1);

    private int Find(int item)
    {
        while (_parents[item] != item)
        {
            _parents[item] = _parents[_parents[item]];
            item = _parents[item];
        }

        return item;
    }
}
