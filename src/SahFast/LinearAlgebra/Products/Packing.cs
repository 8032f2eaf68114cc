using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace SahFast.LinearAlgebra.Products;

/// <summary>Copies operands into the order in which the microkernel reads them.</summary>
internal static unsafe class Packing<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A block's rows are too short for the processor's own prefetcher to get ahead.</summary>
    private const int RowsAhead = 8;

    /// <summary>A spare row keeps the panels' like rows out of one cache set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int PanelLength(int depth) => (depth + 1) * Microkernel<T>.Columns;

    /// <summary>Lays <paramref name="source"/> out as consecutive panels, each one tile wide; the last is padded with zeros.</summary>
    [MethodImpl(Simd.Hot)]
    public static void PackPanels(in Block<T> source, T* panels)
    {
        int width = Microkernel<T>.Columns, depth = source.Rows;
        int packed = source.ColumnStride == 1 && Vector.IsHardwareAccelerated ? source.Columns & -width : 0;
        nint panelLength = PanelLength(depth), ahead = RowsAhead * source.RowStride;
        for (int row = 0; row < depth && packed > 0; row++)
        {
            T* from = source.At(row, 0), to = panels + (row * width);
            for (T* end = from + packed; from < end; from += width, to += panelLength)
            {
                Simd.Prefetch(from + ahead);
                if (Kernels.UsesAvx512)
                {
                    Simd.Prefetch(from + ahead + Vector512<T>.Count);
                    Vector512.Load(from).Store(to);
                    Vector512.Load(from + Vector512<T>.Count).Store(to + Vector512<T>.Count);
                }
                else
                {
                    Vector.Load(from).Store(to);
                    Vector.Load(from + Vector<T>.Count).Store(to + Vector<T>.Count);
                }
            }
        }

        for (int column = packed; column < source.Columns; column += width)
        {
            var panel = new Block<T>(panels + (column / width * panelLength), depth, Math.Min(width, source.Columns - column), width);
            if (panel.Columns < width)
            {
                new Span<T>(panel.Origin, depth * width).Clear();
            }

            Copy(source.ColumnRange(column, panel.Columns), panel);
        }
    }

    /// <summary>Copies any view to one that is not transposed.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Copy(in Block<T> source, in Block<T> destination)
    {
        if (!(Avx.IsSupported || AdvSimd.Arm64.IsSupported) || source.RowStride != 1)
        {
            CopyElements(source, destination);
            return;
        }

        int height = Vector128<T>.Count, width = Vector256<T>.Count;
        int rows = source.Rows & -height, columns = source.Columns & -width, spareColumns = source.Columns - columns;
        nint fromStride = source.ColumnStride, toStride = destination.RowStride;
        for (int column = 0; column < columns; column += width)
        {
            T* from = source.At(0, column), to = destination.At(0, column);
            for (int next = column + width; next < Math.Min(column + (2 * width), source.Columns); next++)
            {
                Simd.Prefetch(source.At(0, next), rows * sizeof(T));
            }

            for (T* end = from + rows; from < end; from += height, to += height * toStride)
            {
                if (AdvSimd.Arm64.IsSupported)
                {
                    TransposeSquare(from, fromStride, to, toStride);
                    TransposeSquare(from + (height * fromStride), fromStride, to + height, toStride);
                }
                else if (typeof(T) == typeof(float))
                {
                    Transpose8By4((float*)from, fromStride, (float*)to, toStride);
                }
                else
                {
                    Transpose4By2((double*)from, fromStride, (double*)to, toStride);
                }
            }
        }

        CopyElements(source.RowRange(rows, source.Rows - rows), destination.RowRange(rows, source.Rows - rows));
        CopyElements(source.Slice(0, columns, rows, spareColumns), destination.Slice(0, columns, rows, spareColumns));
    }

    [MethodImpl(Simd.Hot)]
    private static void CopyElements(in Block<T> source, in Block<T> destination)
    {
        nint step = source.ColumnStride;
        for (int row = 0; row < source.Rows && source.Columns > 0; row++)
        {
            T* from = source.At(row, 0), to = destination.At(row, 0);
            for (T* end = to + source.Columns; to < end; from += step, to++)
            {
                *to = *from;
            }
        }
    }

    // Four floats or two doubles a side, with NEON.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void TransposeSquare(T* from, nint fromStride, T* to, nint toStride)
    {
        Vector128<T> row0 = Vector128.Load(from), row1 = Vector128.Load(from + fromStride);
        if (typeof(T) == typeof(float))
        {
            (row0, Vector128<T> row2) = Interleave(row0, Vector128.Load(from + (2 * fromStride)));
            (row1, Vector128<T> row3) = Interleave(row1, Vector128.Load(from + (3 * fromStride)));
            (row2, row3) = Interleave(row2, row3);
            row2.Store(to + (2 * toStride));
            row3.Store(to + (3 * toStride));
        }

        (row0, row1) = Interleave(row0, row1);
        row0.Store(to);
        row1.Store(to + toStride);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector128<T> Low, Vector128<T> High) Interleave(Vector128<T> a, Vector128<T> b) => typeof(T) == typeof(float)
        ? (AdvSimd.Arm64.ZipLow(a.AsSingle(), b.AsSingle()).As<float, T>(),
            AdvSimd.Arm64.ZipHigh(a.AsSingle(), b.AsSingle()).As<float, T>())
        : (AdvSimd.Arm64.ZipLow(a.AsDouble(), b.AsDouble()).As<double, T>(),
            AdvSimd.Arm64.ZipHigh(a.AsDouble(), b.AsDouble()).As<double, T>());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Transpose8By4(float* from, nint fromStride, float* to, nint toStride)
    {
        nint half = 4 * fromStride;
        Vector256<float> row0 = LoadHalves(from, half), row1 = LoadHalves(from + fromStride, half);
        Vector256<float> row2 = LoadHalves(from + (2 * fromStride), half), row3 = LoadHalves(from + (3 * fromStride), half);
        Vector256<float> low02 = Avx.UnpackLow(row0, row2), high02 = Avx.UnpackHigh(row0, row2);
        Vector256<float> low13 = Avx.UnpackLow(row1, row3), high13 = Avx.UnpackHigh(row1, row3);
        Avx.UnpackLow(low02, low13).Store(to);
        Avx.UnpackHigh(low02, low13).Store(to + toStride);
        Avx.UnpackLow(high02, high13).Store(to + (2 * toStride));
        Avx.UnpackHigh(high02, high13).Store(to + (3 * toStride));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Transpose4By2(double* from, nint fromStride, double* to, nint toStride)
    {
        Vector256<double> row0 = LoadHalves(from, 2 * fromStride), row1 = LoadHalves(from + fromStride, 2 * fromStride);
        Avx.UnpackLow(row0, row1).Store(to);
        Avx.UnpackHigh(row0, row1).Store(to + toStride);
    }

    // Loading into the upper half crosses the 128-bit lanes without a shuffle.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<TElement> LoadHalves<TElement>(TElement* lower, nint distance)
        where TElement : unmanaged => Vector128.Load(lower).ToVector256Unsafe().WithUpper(Vector128.Load(lower + distance));
}
