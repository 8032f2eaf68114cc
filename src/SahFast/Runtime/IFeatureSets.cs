namespace SahFast;

/// <summary>
/// Sets of local features, one set an image. Training reads each set several times, from several threads at once,
/// and holds one set a thread, so the sets need not fit in memory.
/// </summary>
public interface IFeatureSets
{
    /// <summary>The number of sets.</summary>
    int Count { get; }

    /// <summary>The length of one local feature.</summary>
    int Dimension { get; }

    /// <summary>Reads one set, one feature a row. Sets may differ in size.</summary>
    /// <param name="index">The set, from 0.</param>
    /// <param name="buffer">The calling thread's scratch, to fill or to replace with a larger array.</param>
    /// <returns>The features, in <paramref name="buffer"/> or in memory of the implementation's own.</returns>
    ReadOnlySpan<float> Read(int index, ref float[] buffer);
}
