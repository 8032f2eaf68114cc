using System.Numerics;
using System.Numerics.Tensors;

namespace SahFast.LinearAlgebra;

/// <summary>Allocating forms of the kernels, for the small double-precision algebra between passes over the data.</summary>
internal static class Dense
{
    public static Matrix<double> Product(Matrix<double> a, Op opA, Matrix<double> b, Op opB, Workspace workspace)
    {
        var product = new Matrix<double>(opA == Op.None ? a.Rows : a.Columns, opB == Op.None ? b.Columns : b.Rows);
        Gemm.Multiply<double>(1, a, opA, b, opB, 0, product, workspace);
        return product;
    }

    public static double[] Times(this Matrix<double> a, ReadOnlySpan<double> x)
    {
        var product = new double[a.Rows];
        Gemv.Multiply<double>(a, x, product);
        return product;
    }

    public static double[] TransposeTimes(this Matrix<double> a, ReadOnlySpan<double> x)
    {
        var product = new double[a.Columns];
        Gemv.MultiplyTransposed<double>(a, x, product);
        return product;
    }

    /// <summary>αx + βy.</summary>
    public static double[] Combine(double alpha, ReadOnlySpan<double> x, double beta, ReadOnlySpan<double> y)
    {
        double[] sum = Scaled(beta, y);
        TensorPrimitives.MultiplyAdd(x, alpha, sum, sum);
        return sum;
    }

    public static Matrix<double> Combine(double alpha, Matrix<double> a, double beta, Matrix<double> b) =>
        new(Combine(alpha, a.Data, beta, b.Data), a.Rows, a.Columns);

    public static double[] Scaled(double alpha, ReadOnlySpan<double> x)
    {
        var scaled = new double[x.Length];
        TensorPrimitives.Multiply(x, alpha, scaled);
        return scaled;
    }

    public static Matrix<double> Scaled(double alpha, Matrix<double> a) => new(Scaled(alpha, a.Data), a.Rows, a.Columns);

    /// <summary>A += α·u·vᵀ.</summary>
    public static void AddOuter(this Matrix<double> a, double alpha, ReadOnlySpan<double> u, ReadOnlySpan<double> v)
    {
        for (int row = 0; row < a.Rows; row++)
        {
            TensorPrimitives.MultiplyAdd(v, alpha * u[row], a.Row(row), a.Row(row));
        }
    }

    public static void ScaleRows<T>(this Matrix<T> a, ReadOnlySpan<double> factors)
        where T : unmanaged, INumberBase<T>
    {
        for (int row = 0; row < a.Rows; row++)
        {
            TensorPrimitives.Multiply(a.Row(row), T.CreateTruncating(factors[row]), a.Row(row));
        }
    }

    /// <summary>Turns each value into ±1, in place.</summary>
    public static Matrix<float> Signs(Matrix<float> outputs)
    {
        foreach (ref float output in outputs.Data.AsSpan())
        {
            output = (2 * (output >= 0 ? 1 : 0)) - 1;
        }

        return outputs;
    }

    public static double Trace(this Matrix<double> a) => Enumerable.Range(0, a.Rows).Sum(at => a[at, at]);

    public static double[] ToDouble(this float[] values) => Array.ConvertAll(values, value => (double)value);

    public static float[] ToSingle(this double[] values) => Array.ConvertAll(values, value => (float)value);

    /// <summary>
    /// The Cholesky factor of A + ridge·I, for an A that is positive semidefinite but for rounding of relative size
    /// <paramref name="rounding"/>. The diagonal is raised by that share of itself, or by more if the factorisation needs it.
    /// </summary>
    public static Matrix<double> FactorWithRidge(Matrix<double> a, double ridge, double rounding, Workspace workspace)
    {
        var factor = new Matrix<double>(a.Rows, a.Columns);
        for (; rounding < 1; rounding *= 10)
        {
            a.Data.CopyTo(factor.Data, 0);
            for (int at = 0; at < a.Rows; at++)
            {
                factor[at, at] += ridge + (rounding * a[at, at]);
            }

            if (Cholesky.TryFactor<double>(factor, workspace))
            {
                return factor;
            }
        }

        throw new InvalidDataException("the values are too large for these constants: rescale the data, or use the scale-free defaults");
    }
}
