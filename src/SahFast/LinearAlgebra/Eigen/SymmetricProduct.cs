using System.Numerics;
using System.Runtime.CompilerServices;

namespace SahFast.LinearAlgebra.Eigen;

/// <summary>y = A·x from A's lower triangle, which is read once. It is half the work of a tridiagonal reduction.</summary>
internal readonly unsafe struct SymmetricProduct<T>(Block<T> a, Block<T> x, Block<T> partials) : IKernelJob
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public const int MaxParts = 8;

    private const int OrderPerPart = 128;

    /// <summary>Leaves y in the first row of <paramref name="scratch"/>, which has <see cref="MaxParts"/> rows.</summary>
    public static void Multiply(Block<T> a, T* x, Block<T> scratch, Workspace workspace)
    {
        // The parts depend on the order alone, so that the sum is the same at any thread count.
        int parts = 1 << BitOperations.Log2((uint)Math.Clamp(a.Rows / OrderPerPart, 1, MaxParts));
        workspace.Run(parts, new SymmetricProduct<T>(a, new Block<T>(x, 1, a.Rows, a.Rows), scratch.Slice(0, 0, parts, a.Rows)));
        for (int part = 1; part < parts; part++)
        {
            RowKernels.AddScaled(T.One, scratch.At(part, 0), scratch.Origin, a.Rows);
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Run(int task, Workspace own)
    {
        partials.Row(task).Clear();
        T* input = x.Origin, y = partials.At(task, 0);
        int row = FirstRow(task), end = task + 1 == partials.Rows ? a.Rows : FirstRow(task + 1);
        for (; row + 4 <= end; row += 4)
        {
            AddFourRows(a.At(row, 0), a.RowStride, row, input, y);
        }

        for (; row < end; row++)
        {
            RowKernels.AddScaled(input[row], a.At(row, 0), y, row);
            y[row] += RowKernels.Dot(a.At(row, 0), input, row + 1);
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void AddFourRows(T* row0, nint stride, int first, T* x, T* y)
    {
        T* row1 = row0 + stride, row2 = row1 + stride, row3 = row2 + stride;
        T x0 = x[first], x1 = x[first + 1], x2 = x[first + 2], x3 = x[first + 3];
        Vector<T> factor0 = new(x0), factor1 = new(x1), factor2 = new(x2), factor3 = new(x3);
        Vector<T> sums0 = default, sums1 = default, sums2 = default, sums3 = default;
        nint i = 0;
        for (int vectorPart = Simd.VectorPart<T>(first); i < vectorPart; i += Vector<T>.Count)
        {
            Vector<T> a0 = Vector.Load(row0 + i), a1 = Vector.Load(row1 + i), a2 = Vector.Load(row2 + i), a3 = Vector.Load(row3 + i);
            Vector<T> values = Vector.Load(x + i);
            sums0 = Simd.MultiplyAdd(a0, values, sums0);
            sums1 = Simd.MultiplyAdd(a1, values, sums1);
            sums2 = Simd.MultiplyAdd(a2, values, sums2);
            sums3 = Simd.MultiplyAdd(a3, values, sums3);
            Vector<T> mirrored = Simd.MultiplyAdd(a1, factor1, Simd.MultiplyAdd(a0, factor0, Vector.Load(y + i)));
            Simd.MultiplyAdd(a3, factor3, Simd.MultiplyAdd(a2, factor2, mirrored)).Store(y + i);
        }

        T sum0 = Vector.Sum(sums0), sum1 = Vector.Sum(sums1), sum2 = Vector.Sum(sums2), sum3 = Vector.Sum(sums3);
        for (; i < first; i++)
        {
            sum0 += row0[i] * x[i];
            sum1 += row1[i] * x[i];
            sum2 += row2[i] * x[i];
            sum3 += row3[i] * x[i];
            y[i] += (row0[i] * x0) + (row1[i] * x1) + (row2[i] * x2) + (row3[i] * x3);
        }

        // The 4×4 block on the diagonal.
        y[i] += sum0 + (row0[i] * x0) + (row1[i] * x1) + (row2[i] * x2) + (row3[i] * x3);
        y[i + 1] += sum1 + (row1[i] * x0) + (row1[i + 1] * x1) + (row2[i + 1] * x2) + (row3[i + 1] * x3);
        y[i + 2] += sum2 + (row2[i] * x0) + (row2[i + 1] * x1) + (row2[i + 2] * x2) + (row3[i + 2] * x3);
        y[i + 3] += sum3 + (row3[i] * x0) + (row3[i + 1] * x1) + (row3[i + 2] * x2) + (row3[i + 3] * x3);
    }

    // Square roots give the parts equal areas of the triangle.
    private int FirstRow(int part) => (int)(a.Rows * Math.Sqrt((double)part / partials.Rows)) & -4;
}
