using System.Numerics;

namespace SahFast.LinearAlgebra.Eigen;

internal static unsafe class Precision<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The largest relative error of one rounding.</summary>
    public static double Roundoff => typeof(T) == typeof(float) ? 1.0 / (1 << 24) : 1.0 / (1L << 53);

    private static int MinNormalExponent => typeof(T) == typeof(float) ? -126 : -1022;

    /// <summary>
    /// Brings the largest entry near 1, so that squares neither overflow nor vanish, and returns the factor that undoes this.
    /// The factor is a power of two, and so rounds nothing.
    /// </summary>
    public static T Normalize(Block<T> a, bool lowerOnly)
    {
        T largest = T.Zero;
        for (int row = 0; row < a.Rows; row++)
        {
            largest = T.Max(largest, RowKernels.MaxMagnitude(a.At(row, 0), lowerOnly ? row + 1 : a.Columns));
        }

        if (!T.IsFinite(largest))
        {
            throw new InvalidDataException("A matrix to decompose holds NaN or infinity: the data's values may be too large.");
        }

        int exponent = Math.Max(T.ILogB(largest), MinNormalExponent);
        T factor = T.ScaleB(T.One, -exponent);
        for (int row = 0; row < a.Rows; row++)
        {
            RowKernels.Scale(factor, a.At(row, 0), lowerOnly ? row + 1 : a.Columns);
        }

        return T.ScaleB(T.One, exponent);
    }
}
