using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace SahFast.LinearAlgebra.Eigen;

/// <summary>An eigenvalue as an offset from its nearest pole, which keeps its distance to every pole accurate.</summary>
internal readonly record struct SecularRoot(double Pole, double Offset)
{
    public double Value => Pole + Offset;
}

/// <summary>
/// The eigenproblem of diag(poles) + z·zᵀ, for distinct ascending poles and no zero in z. Its eigenvalues are the roots of
/// 1 + Σ zⱼ² / (poleⱼ − x), one above each pole.
/// </summary>
internal static class SecularEquation
{
    private const int MaxInterpolations = 40;

    /// <summary>Finds a root by Li's "middle way": two poles model the sums to either side. A bracket guards each step.</summary>
    [MethodImpl(Simd.Hot)]
    public static SecularRoot FindRoot(ReadOnlySpan<double> poles, ReadOnlySpan<double> z, int index)
    {
        if (poles.Length == 1)
        {
            return new SecularRoot(poles[0], z[0] * z[0]);
        }

        bool outermost = index == poles.Length - 1;
        int split = outermost ? index : index + 1;
        double low = 0, high = outermost ? 2 * TensorPrimitives.SumOfSquares(z) : poles[split] - poles[index];
        var root = new SecularRoot(poles[index], high / 2);
        for (int step = 0; ; step++)
        {
            (double left, double leftSlope) = Sum(poles[..split], z[..split], root);
            (double right, double rightSlope) = Sum(poles[split..], z[split..], root);
            double value = 1 + left + right;
            if (step == 0 && !outermost && value < 0)
            {
                (root, low, high) = (new SecularRoot(poles[split], -root.Offset), -high, 0);
            }

            double noise = 1 + (8 * (Math.Abs(left) + Math.Abs(right))) + (Math.Abs(root.Offset) * (leftSlope + rightSlope));
            (low, high) = value < 0 ? (root.Offset, high) : (low, root.Offset);
            double middle = (low + high) / 2;
            if (Math.Abs(value) <= Precision<double>.Roundoff * noise || !(low < middle && middle < high))
            {
                return root;
            }

            double leftPole = poles[split - 1] - root.Pole, rightPole = poles[split] - root.Pole;
            double leftGap = leftPole - root.Offset, rightGap = rightPole - root.Offset;
            double constant = value - (leftGap * leftSlope) - (rightGap * rightSlope);
            double leftWeight = leftGap * leftGap * leftSlope, rightWeight = rightGap * rightGap * rightSlope;
            double linear = (constant * (leftPole + rightPole)) + leftWeight + rightWeight;
            double next = QuadraticRoot(constant, linear, (leftWeight * rightPole) + (rightWeight * leftPole), outermost);
            root = new SecularRoot(root.Pole, step < MaxInterpolations && low < next && next < high ? next : middle);
        }
    }

    /// <summary>
    /// Replaces z by the vector for which the computed roots are exact (Gu and Eisenstat). Eigenvectors made from it are
    /// orthogonal however close the roots lie.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void Refit(ReadOnlySpan<double> poles, ReadOnlySpan<SecularRoot> roots, Span<double> z, Span<double> products)
    {
        for (int i = 0; i < poles.Length; i++)
        {
            products[i] = roots[i].Pole - poles[i] + roots[i].Offset;
        }

        for (int i = 0; i < poles.Length; i++)
        {
            MultiplyByRatios(poles[..i], roots[i], poles[i], products);
            MultiplyByRatios(poles[(i + 1)..], roots[i], poles[i], products[(i + 1)..]);
        }

        for (int i = 0; i < poles.Length; i++)
        {
            z[i] = Math.CopySign(Math.Sqrt(products[i]), z[i]);
        }
    }

    /// <summary>Writes a root's eigenvector, and returns its length. Here the poles may come in any order.</summary>
    [MethodImpl(Simd.Hot)]
    public static double Eigenvector(ReadOnlySpan<double> poles, ReadOnlySpan<double> z, SecularRoot root, Span<double> vector)
    {
        Vector<double> squares = default, pole = new(root.Pole), offset = new(root.Offset);
        int i = 0;
        for (int vectorPart = Simd.VectorPart<double>(poles.Length); i < vectorPart; i += Vector<double>.Count)
        {
            Vector<double> entries = new Vector<double>(z[i..]) / (new Vector<double>(poles[i..]) - pole - offset);
            entries.CopyTo(vector[i..]);
            squares += entries * entries;
        }

        double sum = Vector.Sum(squares);
        for (; i < poles.Length; i++)
        {
            vector[i] = z[i] / (poles[i] - root.Pole - root.Offset);
            sum += vector[i] * vector[i];
        }

        return Math.Sqrt(sum);
    }

    /// <summary>A root of a·x² − b·x + c, by whichever formula does not cancel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double QuadraticRoot(double a, double b, double c, bool upper)
    {
        double radical = Math.Sqrt(Math.Abs((b * b) - (4 * a * c))) * (upper ? 1 : -1);
        return b * radical >= 0 ? (b + radical) / (2 * a) : 2 * c / (b - radical);
    }

    [MethodImpl(Simd.Hot)]
    private static (double Value, double Slope) Sum(ReadOnlySpan<double> poles, ReadOnlySpan<double> z, SecularRoot at)
    {
        Vector<double> values = default, slopes = default, pole = new(at.Pole), offset = new(at.Offset);
        int i = 0;
        for (int vectorPart = Simd.VectorPart<double>(poles.Length); i < vectorPart; i += Vector<double>.Count)
        {
            Vector<double> weights = new(z[i..]), ratios = weights / (new Vector<double>(poles[i..]) - pole - offset);
            values += weights * ratios;
            slopes += ratios * ratios;
        }

        double value = Vector.Sum(values), slope = Vector.Sum(slopes);
        for (; i < poles.Length; i++)
        {
            double ratio = z[i] / (poles[i] - at.Pole - at.Offset);
            value += z[i] * ratio;
            slope += ratio * ratio;
        }

        return (value, slope);
    }

    [MethodImpl(Simd.Hot)]
    private static void MultiplyByRatios(ReadOnlySpan<double> poles, SecularRoot root, double rootsPole, Span<double> products)
    {
        Vector<double> pole = new(root.Pole), offset = new(root.Offset), own = new(rootsPole);
        int i = 0;
        for (int vectorPart = Simd.VectorPart<double>(poles.Length); i < vectorPart; i += Vector<double>.Count)
        {
            var others = new Vector<double>(poles[i..]);
            (new Vector<double>(products[i..]) * ((others - pole - offset) / (others - own))).CopyTo(products[i..]);
        }

        for (; i < poles.Length; i++)
        {
            products[i] *= (poles[i] - root.Pole - root.Offset) / (poles[i] - rootsPole);
        }
    }
}
