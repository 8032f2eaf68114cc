using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SahFast.Bits;
using SahFast.LinearAlgebra;

namespace SahFast.Search.Cells;

/// <summary>
/// A matrix rounded to a byte an entry, for products with one query: a quarter of the floats' bytes stays in the second-level cache.
/// The sums are whole numbers, and so the same on every tier.
/// </summary>
internal sealed unsafe class ByteMatrix
{
    /// <summary>A panel holds, for each pair of columns, that pair of each of its rows.</summary>
    public const int PanelRows = 64;

    private const int PairBytes = 2 * PanelRows;

    private readonly AlignedBytes _panels;
    private readonly float[] _steps;
    private readonly int _pairs;

    public ByteMatrix(Matrix<float> matrix)
    {
        _pairs = (matrix.Columns + 1) / 2;
        _steps = new float[Shapes.RoundUp(matrix.Rows, PanelRows)];
        _panels = new AlignedBytes(checked(_steps.Length * 2 * _pairs));
        SquaredLengths = new float[matrix.Rows];
        var rounded = new float[matrix.Columns];
        for (int row = 0; row < matrix.Rows; row++)
        {
            float step = _steps[row] = StepFor(matrix.Row(row), sbyte.MaxValue);
            TensorPrimitives.Divide(matrix.Row(row), step, rounded);
            TensorPrimitives.Round<float>(rounded, rounded);
            SquaredLengths[row] = TensorPrimitives.SumOfSquares(rounded) * step * step;
            Place(rounded, (sbyte*)_panels.Start + ((long)(row / PanelRows) * _pairs * PairBytes) + (2 * (row % PanelRows)));
        }
    }

    /// <summary>The rows, in whole panels.</summary>
    public int PaddedRows => _steps.Length;

    /// <summary>Of the rows as rounded.</summary>
    public float[] SquaredLengths { get; }

    /// <summary>The worth of one unit in each row.</summary>
    public ReadOnlySpan<float> Steps => _steps;

    /// <summary>Rounds a vector as finely as sums of 32 bits allow, and returns the worth of one unit.</summary>
    [MethodImpl(Simd.Hot)]
    public static float Round(ReadOnlySpan<float> vector, Span<short> rounded)
    {
        float step = StepFor(vector, Math.Min(short.MaxValue - 1, (int.MaxValue / sbyte.MaxValue / vector.Length) - 1));
        float perUnit = 1 / step;
        int at = 0;
        for (; Vector128.IsHardwareAccelerated && at + 8 <= vector.Length; at += 8)
        {
            Vector128<int> lower = Vector128.ConvertToInt32Native(Vector128.Round(Vector128.Create(vector[at..]) * perUnit));
            Vector128<int> upper = Vector128.ConvertToInt32Native(Vector128.Round(Vector128.Create(vector[(at + 4)..]) * perUnit));
            Vector128.Narrow(lower, upper).CopyTo(rounded[at..]);
        }

        for (; at < vector.Length; at++)
        {
            rounded[at] = (short)MathF.Round(vector[at] * perUnit);
        }

        return step;
    }

    /// <param name="vector">From <see cref="Round"/>, with a zero after an odd last value.</param>
    /// <param name="factor">What every product is multiplied by.</param>
    /// <param name="products">Receives <see cref="PaddedRows"/> values.</param>
    public void Multiply(ReadOnlySpan<short> vector, float factor, Span<float> products)
    {
        switch (Kernels.Tier)
        {
            case KernelTier.Avx512:
                Multiply<PairSums512>(vector, factor, products);
                break;
            case KernelTier.Avx2:
                Multiply<PairSums256>(vector, factor, products);
                break;
            case KernelTier.Vector128:
                Multiply<PairSums128>(vector, factor, products);
                break;
            default:
                Multiply<PairSumsScalar>(vector, factor, products);
                break;
        }
    }

    [MethodImpl(Simd.Hot)]
    public void Multiply<TSums>(ReadOnlySpan<short> vector, float factor, Span<float> products)
        where TSums : struct, IPairSums
    {
        Shapes.Require(vector.Length >= 2 * _pairs && products.Length >= PaddedRows, "The vector or the products are too short.");
        fixed (short* values = vector)
        fixed (float* steps = _steps, results = products)
        {
            for (int row = 0; row < PaddedRows; row += 4 * TSums.Rows)
            {
                sbyte* entries = (sbyte*)_panels.Start + ((long)(row / PanelRows) * _pairs * PairBytes) + (2 * (row % PanelRows));
                TSums first = default, second = default, third = default, fourth = default;
                for (int* pair = (int*)values, end = pair + _pairs; pair < end; pair++, entries += PairBytes)
                {
                    int both = *pair;
                    first.Add(entries, both);
                    second.Add(entries + (2 * TSums.Rows), both);
                    third.Add(entries + (4 * TSums.Rows), both);
                    fourth.Add(entries + (6 * TSums.Rows), both);
                }

                first.Store(steps + row, factor, results + row);
                second.Store(steps + row + TSums.Rows, factor, results + row + TSums.Rows);
                third.Store(steps + row + (2 * TSums.Rows), factor, results + row + (2 * TSums.Rows));
                fourth.Store(steps + row + (3 * TSums.Rows), factor, results + row + (3 * TSums.Rows));
            }
        }
    }

    private static float StepFor(ReadOnlySpan<float> values, int levels) =>
        Math.Max(Math.Abs(TensorPrimitives.MaxMagnitude(values)) / levels, 1e-36f);

    [MethodImpl(Simd.Hot)]
    private static void Place(float[] row, sbyte* entries)
    {
        for (int column = 0; column < row.Length; column++)
        {
            entries[((column >> 1) * PairBytes) + (column & 1)] = (sbyte)float.ConvertToIntegerNative<int>(row[column]);
        }
    }
}
