using System.Numerics.Tensors;
using SahFast.Evaluation;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>Notices a hash function that gives nearly all of its own training vectors nearly one code.</summary>
internal static class CodeVariety
{
    private const int Rows = 256;

    // Two items differ in half the bits of a good code.
    private const double LeastDifferingShare = 0.1;

    /// <summary>A warning, or none.</summary>
    public static string[] Check(Hasher hasher, ReadOnlySpan<float> vectors, bool paper)
    {
        int[] rows = RowSelection.Evenly(vectors.Length / hasher.Dimension, Rows);
        var outputs = new Matrix<float>(rows.Length, hasher.Bits);
        float[] scratch = [];
        hasher.Project(RowSelection.Gather(vectors, hasher.Dimension, rows), outputs.Data, ref scratch);
        Matrix<float> bits = Dense.Signs(outputs).Transposed();
        double differing = Enumerable.Range(0, bits.Rows).Sum(bit => (1 - Math.Pow(TensorPrimitives.Average<float>(bits.Row(bit)), 2)) / 2);
        string cause = paper ? "the paper's constants do not suit this data's scale, so use the defaults" : "check that the vectors differ";
        return differing < LeastDifferingShare * hasher.Bits
            ? [FormattableString.Invariant($"the codes are nearly all alike, differing in {differing:0.0} of {hasher.Bits} bits: {cause}")]
            : [];
    }
}
