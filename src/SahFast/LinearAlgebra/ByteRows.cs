using System.Numerics.Tensors;

namespace SahFast.LinearAlgebra;

/// <summary>Rounds each row to signed bytes times a step of its own. Rounding a rounded row changes nothing.</summary>
internal static class ByteRows
{
    private const float LeastStep = 1e-36f;

    /// <summary>Writes the row as whole numbers from −127 to 127, and returns their step.</summary>
    public static float ToSteps(ReadOnlySpan<float> row, Span<float> steps)
    {
        // With its last eight bits clear, a step's product with any byte is exact.
        float step = Math.Max(Math.Abs(TensorPrimitives.MaxMagnitude(row)) / sbyte.MaxValue, LeastStep);
        step = BitConverter.UInt32BitsToSingle(BitConverter.SingleToUInt32Bits(step) & ~0xFFu);
        TensorPrimitives.Divide(row, step, steps);
        TensorPrimitives.Round<float>(steps, steps);
        return step;
    }

    public static Matrix<float> Round(Matrix<float> matrix)
    {
        var rounded = new Matrix<float>(matrix.Rows, matrix.Columns);
        for (int row = 0; row < matrix.Rows; row++)
        {
            float step = ToSteps(matrix.Row(row), rounded.Row(row));
            TensorPrimitives.Multiply(rounded.Row(row), step, rounded.Row(row));
        }

        return rounded;
    }
}
