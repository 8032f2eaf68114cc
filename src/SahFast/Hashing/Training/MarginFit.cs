using System.Numerics.Tensors;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>
/// Least squares wastes an encoder's freedom on samples that lie far on the right side already. A few accelerated steps on the
/// squared hinge loss, which BA's SVMs minimise in full, move it to agree with more of the codes' signs.
/// </summary>
internal static class MarginFit
{
    /// <summary>With fewer samples for each dimension, the steps fit noise.</summary>
    public const int SamplesPerDimension = 16;

    private const int Steps = 6;

    /// <summary>In units of the least-squares step. Only the samples inside the margin bend the loss, so it may exceed 1.</summary>
    private const double StepLength = 1.5;

    /// <summary>Each output keeps its spread, on which the asymmetric score depends.</summary>
    /// <param name="start">The least-squares encoder, for centred rows.</param>
    /// <param name="rows">Centred samples.</param>
    /// <param name="signs">Their codes, a row of ±1 for each bit.</param>
    /// <param name="covariance">The samples' covariance, which preconditions the steps.</param>
    /// <param name="workspace">The threads.</param>
    public static (Matrix<double> Weights, double[] Bias) Refine(
        LinearHasher start, Matrix<float> rows, Matrix<float> signs, Matrix<double> covariance, Workspace workspace)
    {
        double ridge = (1e-3 * covariance.Trace() / rows.Columns) + 1e-9;
        Matrix<double> factor = Dense.FactorWithRidge(covariance, ridge, rounding: 1e-7, workspace);
        (Matrix<double> weights, double[] bias) = (start.Weights.ToDouble(), start.Bias.ToDouble());
        (Matrix<double> lastWeights, double[] lastBias) = (weights, bias);
        double[] spreads = Variances(weights, covariance, workspace);
        var shortfalls = Matrix<float>.Uninitialized(signs.Rows, signs.Columns);
        var gradient = new Matrix<float>(start.Bits, rows.Columns);
        for (int step = 0; step < Steps; step++)
        {
            double momentum = step / (step + 3.0), rate = StepLength / rows.Rows;
            Matrix<double> ahead = Dense.Combine(1 + momentum, weights, -momentum, lastWeights);
            double[] nextBias = Dense.Combine(1 + momentum, bias, -momentum, lastBias);
            Gemm.Multiply<float>(1, ahead.ToSingle(), Op.None, rows, Op.Transpose, 0, shortfalls, workspace);
            workspace.Workers.For(
                start.Bits, (bit, _) => nextBias[bit] += rate * ToShortfalls(shortfalls.Row(bit), (float)nextBias[bit], signs.Row(bit)));
            Gemm.Multiply<float>(1, shortfalls, Op.None, rows, Op.None, 0, gradient, workspace);
            Matrix<double> direction = gradient.ToDouble();
            Cholesky.Solve<double>(factor, direction, workspace);
            (lastWeights, lastBias, weights, bias) = (weights, bias, Dense.Combine(1, ahead, rate, direction), nextBias);
        }

        double[] scales = [.. spreads.Zip(Variances(weights, covariance, workspace), (then, now) => now > 0 ? Math.Sqrt(then / now) : 1)];
        weights.ScaleRows(scales);
        TensorPrimitives.Multiply(bias, scales, bias);
        return (weights, bias);
    }

    /// <summary>Replaces each output by b·max(0, 1 − b·(output + bias)), what it lacks of its margin. Returns their sum.</summary>
    private static float ToShortfalls(Span<float> outputs, float bias, ReadOnlySpan<float> signs)
    {
        TensorPrimitives.AddMultiply(outputs, bias, signs, outputs);
        TensorPrimitives.Subtract(1, outputs, outputs);
        TensorPrimitives.Max(outputs, 0, outputs);
        TensorPrimitives.Multiply(outputs, signs, outputs);
        return TensorPrimitives.Sum(outputs);
    }

    private static double[] Variances(Matrix<double> weights, Matrix<double> covariance, Workspace workspace)
    {
        Matrix<double> mapped = Dense.Product(weights, Op.None, covariance, Op.None, workspace);
        return [.. Enumerable.Range(0, weights.Rows)
            .Select(bit => Math.Max(0, TensorPrimitives.Dot<double>(mapped.Row(bit), weights.Row(bit))))];
    }
}
