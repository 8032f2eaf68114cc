using SahFast.Models;

namespace SahFast.Hashing;

/// <summary>A trained hash function, immutable. It gives real outputs, and a bit is 1 where its output is ≥ 0.</summary>
internal abstract class Hasher(int bits, int dimension)
{
    public int Bits { get; } = bits;

    public int Dimension { get; } = dimension;

    /// <summary>
    /// Writes <see cref="Bits"/> outputs for each row of <paramref name="vectors"/>. A row's outputs must not depend
    /// on the other rows, not even by rounding, or a code would change with the batch it came in.
    /// </summary>
    public abstract void Project(ReadOnlySpan<float> vectors, Span<float> outputs, ref float[] scratch);

    public abstract void Store(ModelParts parts);
}
