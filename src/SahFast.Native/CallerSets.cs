using static SahFast.Native.Pointers;

namespace SahFast.Native;

/// <summary>A <c>sahfast_sets</c>, read in place during one call.</summary>
internal sealed class CallerSets : IFeatureSets
{
    private readonly nint[] _features;
    private readonly nuint[] _rows;

    public CallerSets(nint sets)
    {
        Layout given = Deref<Layout>(sets, nameof(sets));
        Dimension = given.Dimension is >= 1 and <= Limits.MaxDimension
            ? given.Dimension
            : throw new ArgumentException($"the sets' dimension is {given.Dimension}, and must be from 1 to {Limits.MaxDimension}");
        _features = Array<nint>(given.Features, given.Length, "features").ToArray();
        _rows = Array<nuint>(given.Rows, given.Length, "rows").ToArray();
    }

    public int Count => _rows.Length;

    public int Dimension { get; }

    public ReadOnlySpan<float> Read(int index, ref float[] buffer) => _rows[index] <= (nuint)(int.MaxValue / Dimension)
        ? Array<float>(_features[index], _rows[index] * (nuint)Dimension, "a set's features")
        : throw new ArgumentException($"set {index} has {_rows[index]} rows, and a set holds fewer than 2^31 values");

    private readonly record struct Layout(nint Features, nint Rows, nuint Length, int Dimension);
}
