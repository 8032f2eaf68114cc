namespace SahFast.Formats;

/// <summary>What a header says of the array that follows it.</summary>
/// <param name="Type">How a value is stored.</param>
/// <param name="Shape">The axes, slowest first.</param>
/// <param name="Offset">Where the first row starts.</param>
internal sealed record ArrayLayout(ElementType Type, long[] Shape, long Offset = 0)
{
    /// <summary>Bytes before each row's values, of which the last four repeat the row's length (.fvecs, .siftgeo).</summary>
    public int RowPrefix { get; init; }

    public ArrayMeaning Meaning { get; init; }
}
