namespace SahFast;

/// <summary>Sets of local features held in memory. The values are not copied.</summary>
public sealed class FeatureSets : IFeatureSets
{
    private readonly ReadOnlyMemory<float>[] _sets;

    /// <summary>Wraps one array a set.</summary>
    /// <param name="sets">Each set's features, one a row. Sets may differ in size.</param>
    /// <param name="dimension">The length of one local feature.</param>
    public FeatureSets(IEnumerable<float[]> sets, int dimension)
        : this((sets ?? throw new ArgumentNullException(nameof(sets))).Select(set => new ReadOnlyMemory<float>(set)), dimension)
    {
    }

    internal FeatureSets(IEnumerable<ReadOnlyMemory<float>> sets, int dimension)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(dimension, 1);
        _sets = [.. sets];
        Dimension = dimension;
        int ragged = Array.FindIndex(_sets, set => set.Length % dimension != 0);
        if (ragged >= 0)
        {
            throw new ArgumentException(
                $"set {ragged} has {_sets[ragged].Length} values, not a multiple of the dimension {dimension}", nameof(sets));
        }
    }

    /// <inheritdoc/>
    public int Count => _sets.Length;

    /// <inheritdoc/>
    public int Dimension { get; }

    /// <inheritdoc/>
    public ReadOnlySpan<float> Read(int index, ref float[] buffer) => _sets[index].Span;
}
