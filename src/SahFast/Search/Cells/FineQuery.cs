using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SahFast.Hashing;
using SahFast.Hashing.Quantizing;
using SahFast.LinearAlgebra;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>
/// One thread's scratch for a query's distances to items by both their codes. It takes nothing over from the scan, whose sums are
/// too rough; so an item's distance does not depend on how the item was found.
/// </summary>
internal sealed unsafe class FineQuery
{
    private const int GroupAxes = FineLevels.GroupAxes;

    // The query's rounding may add this share of the code's own error. Beyond it, what the rounding left is multiplied too.
    private const float ToleratedNoise = 0.25f;
    private const int MostPasses = 3;

    private readonly SearchMatrices _matrices;
    private readonly Quantizer _quantizer;
    private readonly FineCoder _coder;
    private readonly FineLevels _levels;
    private readonly float[] _point;
    private readonly float[] _left;
    private readonly ByteVector _rounded;
    private readonly int[] _sums;
    private readonly float[] _products;
    private readonly float[] _bitWeights;
    private readonly float[] _axisWeights;
    private readonly (long Query, float Term)[] _cellTerms;
    private long _query;
    private float _bitsOffset;
    private float _axesOffset;

    private FineQuery(SearchMatrices matrices)
    {
        (_matrices, _quantizer, _coder) = (matrices, matrices.Quantizer, matrices.Quantizer.Fine!);
        _levels = _coder.Levels;
        (_point, _left, _rounded) = (new float[_quantizer.Dimension], new float[_quantizer.Dimension], new(_quantizer.Dimension));
        (_bitWeights, _axisWeights) = (new float[matrices.RoundedDirections.PaddedRows], new float[matrices.FineAxes!.PaddedRows]);
        _sums = new int[Math.Max(_bitWeights.Length, _axisWeights.Length)];
        _products = new float[_sums.Length];
        _cellTerms = new (long, float)[_quantizer.Cells];
    }

    private bool IsDot => _quantizer.Metric == Metric.Dot;

    /// <summary>Null for a model without a finer code.</summary>
    public static FineQuery? For(SearchMatrices matrices) => matrices.FineAxes is null ? null : new FineQuery(matrices);

    /// <exception cref="InvalidDataException">The query is too large for float32.</exception>
    [MethodImpl(Simd.Hot)]
    public void Start(ReadOnlySpan<float> vector)
    {
        _query++;
        _quantizer.ToWorking(vector, _point);
        float squaredLength = Lengths.Dot(_point, _point);
        if (!(squaredLength < 1e36f))
        {
            throw CellQuery.Overflow();
        }

        // The rounding errs by Step/√12 times the length of what a matrix stands for: most of a residual, or the small rest.
        float tolerated = ToleratedNoise * MathF.Sqrt(12) * _coder.Blur * (IsDot ? MathF.Sqrt(squaredLength) : 1);
        (bool forBits, bool forAxes) = (true, true);
        _point.CopyTo(_left, 0);
        _bitWeights.AsSpan().Clear();
        _axisWeights.AsSpan().Clear();
        for (int pass = 1; ; pass++)
        {
            _rounded.Set(_left);
            forBits = forBits && AddProducts(_matrices.RoundedDirections, _bitWeights) * _quantizer.Coder.Unit > tolerated;
            forAxes = forAxes && AddProducts(_matrices.FineAxes!, _axisWeights) * MathF.Sqrt(_quantizer.Error) > tolerated;
            if (pass == MostPasses || !(forBits || forAxes))
            {
                break;
            }

            _rounded.SubtractFrom(_left);
        }

        Span<float> axisWeights = _axisWeights.AsSpan(0, _levels.Axes);
        TensorPrimitives.Multiply(axisWeights, _levels.Steps, axisWeights);
        _axesOffset = Lengths.Dot(axisWeights, _levels.Middles);
        _bitsOffset = 0;
        foreach (Vector128<float> four in MemoryMarshal.Cast<float, Vector128<float>>(_bitWeights))
        {
            _bitsOffset += Vector128.Sum(four);
        }
    }

    [MethodImpl(Simd.Hot)]
    public float DistanceAt(CellBlocks cells, int position)
    {
        ReadOnlySpan<byte> block = cells.BlockAt(position), code = cells.FineAt(position);
        (int cell, int item) = (cells.CellAt(position), position % CellBlocks.BlockItems);
        uint terms = MemoryMarshal.Read<uint>(block[CellBlocks.TermsAt(_quantizer.CodeBytes, item)..]);
        float constant = MemoryMarshal.Read<float>(code[_levels.Bytes..]);
        float coarse = _coder.Gain * ItemTerms.Scale(terms) * ((2 * SumOfBits(block[CellBlocks.ColumnOf(item)..])) - _bitsOffset);
        float fine = _levels.ScaleOf(code) * (SumOfLevels(code) - _axesOffset);
        return _quantizer.ToDistance(CellTerm(cell) + (constant + coarse + fine));
    }

    /// <summary>Adds those of sixteen weights whose bits are set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(uint bits, float* weights, Vector256<uint> lanes, ref Vector256<float> low, ref Vector256<float> high)
    {
        Vector256<uint> all = Vector256.Create(bits), upper = lanes << 8;
        low += Vector256.Equals(all & lanes, lanes).AsSingle() & Vector256.Load(weights);
        high += Vector256.Equals(all & upper, upper).AsSingle() & Vector256.Load(weights + 8);
    }

    /// <summary>Returns the step of the rounded query.</summary>
    [MethodImpl(Simd.Hot)]
    private float AddProducts(ByteMatrix matrix, Span<float> weights)
    {
        for (int panel = 0; panel < matrix.Panels; panel++)
        {
            matrix.Multiply(panel, _rounded, _sums);
        }

        matrix.ToProducts(_rounded, _sums, IsDot ? -1 : -2, _products);
        TensorPrimitives.Add(weights, _products.AsSpan(0, weights.Length), weights);
        return _rounded.Step;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float CellTerm(int cell)
    {
        ref (long Query, float Term) known = ref _cellTerms[cell];
        if (known.Query != _query)
        {
            ReadOnlySpan<float> centroid = _quantizer.Centroids.Row(cell);
            known = (_query, IsDot ? -Lengths.Dot(_point, centroid) : Lengths.SquaredDistance(_point, centroid));
        }

        return known.Term;
    }

    // After an odd last row the first terms are taken for one more, whose weights are zero.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float SumOfBits(ReadOnlySpan<byte> column)
    {
        Vector256<float> low = default, high = default;
        Vector256<uint> highestFirst = Vector256.Create(128u, 64, 32, 16, 8, 4, 2, 1);
        fixed (float* weights = _bitWeights)
        {
            for (int row = 0, rows = _quantizer.CodeBytes; row < rows; row += 2)
            {
                uint bits = column[row * CellBlocks.BlockItems] | ((uint)column[(row + 1) * CellBlocks.BlockItems] << 8);
                Add(bits, weights + (8 * row), highestFirst, ref low, ref high);
            }
        }

        return Vector256.Sum(low + high);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float SumOfLevels(ReadOnlySpan<byte> code)
    {
        Vector256<uint> lanes = Vector256.Create(1u, 2, 4, 8, 16, 32, 64, 128);
        ReadOnlySpan<int> planeGroups = _levels.PlaneGroups;
        fixed (byte* start = code[.._levels.Bytes])
        fixed (float* weights = _axisWeights)
        {
            var words = (ushort*)start;
            Vector256<float> ones = default, moreOnes = default, twos = default, moreTwos = default;
            uint path = 0;
            for (float* next = weights, end = weights + (planeGroups[0] * GroupAxes); next < end; next += GroupAxes)
            {
                path = (path >> GroupAxes) | ((uint)*words++ << GroupAxes);
                Add(Trellis.Ones(path) >> GroupAxes, next, lanes, ref ones, ref moreOnes);
                Add(Trellis.Twos(path) >> GroupAxes, next, lanes, ref twos, ref moreTwos);
            }

            Vector256<float> sums = ones + moreOnes + ((twos + moreTwos) * 2);
            for (int plane = 1; plane < planeGroups.Length; plane++)
            {
                Vector256<float> low = default, high = default;
                for (float* next = weights, end = weights + (planeGroups[plane] * GroupAxes); next < end; next += GroupAxes)
                {
                    Add(*words++, next, lanes, ref low, ref high);
                }

                sums += (low + high) * (2 << plane);
            }

            return Vector256.Sum(sums);
        }
    }
}
