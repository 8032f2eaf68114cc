using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using SahFast.Bits;
using SahFast.LinearAlgebra;

namespace SahFast.Search.Cells;

/// <summary>
/// A matrix rounded to a byte an entry, for products with queries: a quarter of the floats' bytes stays in the second-level cache.
/// The sums are whole numbers, and so the same on every tier and in any batch.
/// </summary>
internal sealed unsafe class ByteMatrix
{
    /// <summary>A panel holds, for each four columns, those four of each of its rows.</summary>
    public const int PanelRows = 64;

    private const int StepBytes = 4 * PanelRows;
    private const int PrefetchedBytes = 8 * StepBytes;

    private readonly AlignedBytes _panels;
    private readonly float[] _steps;
    private readonly float[] _rowSums;
    private readonly int _panelBytes;

    public ByteMatrix(Matrix<float> matrix)
    {
        _panelBytes = Shapes.DivideUp(matrix.Columns, 4) * StepBytes;
        _steps = new float[Shapes.RoundUp(matrix.Rows, PanelRows)];
        _rowSums = new float[_steps.Length];
        _panels = new AlignedBytes(checked(Panels * _panelBytes));
        SquaredLengths = new float[matrix.Rows];
        var rounded = new float[matrix.Columns];
        for (int row = 0; row < matrix.Rows; row++)
        {
            float step = _steps[row] = ByteRows.ToSteps(matrix.Row(row), rounded);
            SquaredLengths[row] = Lengths.Dot(rounded, rounded) * step * step;
            _rowSums[row] = Place(rounded, EntriesOf(row)) * step;
        }
    }

    public int Panels => _steps.Length / PanelRows;

    /// <summary>The rows, in whole panels.</summary>
    public int PaddedRows => _steps.Length;

    /// <summary>Of the rows as rounded.</summary>
    public float[] SquaredLengths { get; }

    /// <summary>The worth of one unit in each row.</summary>
    public ReadOnlySpan<float> Steps => _steps;

    /// <summary>Writes a panel's part of the <see cref="PaddedRows"/> whole-number sums with a vector.</summary>
    public void Multiply(int panel, ByteVector vector, Span<int> sums)
    {
        switch (Kernels.Tier)
        {
            case KernelTier.Avx512:
                Multiply<RowSums512>(panel, vector, sums);
                break;
            case KernelTier.Avx2 when AvxVnni.IsSupported:
                Multiply<RowSumsVnni>(panel, vector, sums);
                break;
            case KernelTier.Avx2:
                Multiply<RowSums256>(panel, vector, sums);
                break;
            case KernelTier.Vector128 when Dp.IsSupported:
                Multiply<RowSumsDot>(panel, vector, sums);
                break;
            case KernelTier.Vector128:
                Multiply<RowSums128>(panel, vector, sums);
                break;
            default:
                Multiply<RowSumsScalar>(panel, vector, sums);
                break;
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Multiply<TSums>(int panel, ByteVector vector, Span<int> sums)
        where TSums : struct, IRowSums
    {
        int fours = _panelBytes / StepBytes;
        fixed (int* values = vector.Fours[..fours], results = sums.Slice(panel * PanelRows, PanelRows))
        {
            for (int row = 0; row < PanelRows; row += 2 * TSums.Rows)
            {
                sbyte* entries = EntriesOf((panel * PanelRows) + row);
                TSums first = default, second = default;
                for (int* next = values, end = values + fours; next < end; next++, entries += StepBytes)
                {
                    Simd.Prefetch(entries + PrefetchedBytes);
                    Simd.Prefetch(entries + PrefetchedBytes + 128);
                    int four = *next;
                    first.Add(entries, four);
                    second.Add(entries + (4 * TSums.Rows), four);
                }

                first.Store(results + row);
                second.Store(results + row + TSums.Rows);
            }
        }
    }

    /// <summary>Turns all the sums with a vector into the products times a factor.</summary>
    [MethodImpl(Simd.Hot)]
    public void ToProducts(ByteVector vector, ReadOnlySpan<int> sums, float factor, Span<float> products)
    {
        float perSum = factor * vector.Step;
        float perRowSum = factor * vector.Least;
        ReadOnlySpan<Vector<int>> whole = MemoryMarshal.Cast<int, Vector<int>>(sums[..PaddedRows]);
        ReadOnlySpan<Vector<float>> steps = MemoryMarshal.Cast<float, Vector<float>>(_steps);
        ReadOnlySpan<Vector<float>> rowSums = MemoryMarshal.Cast<float, Vector<float>>(_rowSums);
        Span<Vector<float>> results = MemoryMarshal.Cast<float, Vector<float>>(products);
        for (int at = 0; at < whole.Length; at++)
        {
            results[at] = (Vector.ConvertToSingle(whole[at]) * steps[at] * perSum) + (rowSums[at] * perRowSum);
        }
    }

    // Returns the row's sum.
    [MethodImpl(Simd.Hot)]
    private static int Place(float[] row, sbyte* entries)
    {
        int sum = 0;
        for (int column = 0; column < row.Length; column++)
        {
            sum += entries[((column >> 2) * StepBytes) + (column & 3)] = (sbyte)float.ConvertToIntegerNative<int>(row[column]);
        }

        return sum;
    }

    private sbyte* EntriesOf(int row) => (sbyte*)_panels.Start + (row / PanelRows * _panelBytes) + (4 * (row % PanelRows));
}
