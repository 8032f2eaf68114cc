using System.Numerics;
using System.Numerics.Tensors;
using SahFast.LinearAlgebra;

namespace SahFast.Embedding;

/// <summary>In-place normalisations of one vector. Each leaves a zero vector as it is.</summary>
internal static class Normalization
{
    public static void ToUnitLength(Span<float> values)
    {
        float length = TensorPrimitives.Norm(values);
        if (length > 0)
        {
            TensorPrimitives.Divide(values, length, values);
        }
    }

    /// <summary>The signed square root of the vector at unit L1 length, which has unit L2 length. On SIFT this is RootSIFT.</summary>
    public static void ToUnitRoots(Span<float> values)
    {
        float total = TensorPrimitives.SumOfMagnitudes(values);
        if (total == 0)
        {
            return;
        }

        int at = 0;
        for (; at < Simd.VectorPart<float>(values.Length); at += Vector<float>.Count)
        {
            var value = new Vector<float>(values[at..]);
            Vector.CopySign(Vector.SquareRoot(Vector.Abs(value) / total), value).CopyTo(values[at..]);
        }

        for (; at < values.Length; at++)
        {
            values[at] = MathF.CopySign(MathF.Sqrt(MathF.Abs(values[at]) / total), values[at]);
        }
    }
}
