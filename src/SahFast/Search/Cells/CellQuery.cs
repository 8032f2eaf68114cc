using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using SahFast.Hashing;
using SahFast.LinearAlgebra;

namespace SahFast.Search.Cells;

/// <summary>
/// What the decoded distance needs of one query: a term for each cell, and tables for the bits. An item's estimate is its cell's term
/// plus what the tables give. It is in the quantizer's working space, and squared unless the metric is the dot product.
/// </summary>
internal sealed class CellQuery
{
    // Rounding may add this share of the codes' own error to an estimate.
    private const float ToleratedNoise = 0.75f;

    // A cell's best product exceeds its centroid's by about this many of its standard deviations along the query.
    private const float DotReach = 3;

    private readonly SearchMatrices _matrices;
    private readonly Quantizer _quantizer;
    private readonly float[] _point;
    private readonly short[] _rounded;
    private readonly float[] _weights;
    private readonly float[] _cellTerms;
    private readonly float _factor;

    public CellQuery(SearchMatrices matrices)
    {
        _matrices = matrices;
        _quantizer = matrices.Quantizer;
        _point = new float[_quantizer.Dimension];
        _rounded = new short[_quantizer.Dimension + 1];
        _weights = new float[matrices.RoundedDirections.PaddedRows];
        _cellTerms = new float[matrices.RoundedCentroids.PaddedRows];
        _factor = IsDot ? -1 : -2;
        Tables = new QueryTables(_quantizer.Bits);
        Cells = new CellOrder(_quantizer.Cells);
    }

    public QueryTables Tables { get; }

    public CellOrder Cells { get; }

    public Span<float> CellTerms => _cellTerms.AsSpan(0, _quantizer.Cells);

    /// <summary>Whether the scan's bytes only rule items out, and the floats give the estimates of the rest.</summary>
    public bool IsPrecise { get; private set; }

    private bool IsDot => _quantizer.Metric == Metric.Dot;

    /// <summary>Prepares for a query, precisely if that is asked for or if rounding would blur its ranking.</summary>
    /// <exception cref="InvalidDataException">The query is too large for float32.</exception>
    [MethodImpl(Simd.Hot)]
    public void Start(ReadOnlySpan<float> vector, bool precise)
    {
        _quantizer.ToWorking(vector, _point);
        float squaredLength = TensorPrimitives.SumOfSquares(_point);
        if (!(squaredLength < 1e36f))
        {
            throw new InvalidDataException("the values are too large for this model: its distances overflow float32");
        }

        float constant = _factor * TensorPrimitives.Dot(_point, _matrices.Directions.Row(_quantizer.Bits));
        IsPrecise = precise || !TryStartRounded(squaredLength, constant);
        if (IsPrecise)
        {
            StartPrecise(constant);
        }

        CellTerms.CopyTo(Cells.Keys);
        if (IsDot)
        {
            float reach = -DotReach * MathF.Sqrt(squaredLength / _point.Length);
            TensorPrimitives.MultiplyAdd(_quantizer.Spreads, reach, Cells.Keys, Cells.Keys);
        }

        Cells.Start();
    }

    /// <summary>The distance that a user sees for an estimate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float ToDistance(float estimate)
    {
        double scale = _quantizer.Scale;
        double distance = _quantizer.Metric switch
        {
            Metric.Euclidean => Math.Sqrt(Math.Max(0, estimate)) / scale,
            Metric.Cosine => Math.Max(0, estimate) / (2 * scale * scale),
            _ => estimate / (scale * scale),
        };
        return (float)Math.Clamp(distance, float.MinValue, float.MaxValue);
    }

    /// <summary>An estimate no less than any that gives this distance or a smaller one.</summary>
    public float ToEstimate(float distance)
    {
        double scaled = (double)MathF.BitIncrement(distance) * _quantizer.Scale;
        double estimate = _quantizer.Metric switch
        {
            Metric.Euclidean => scaled * scaled,
            Metric.Cosine => 2 * scaled * _quantizer.Scale,
            _ => scaled * _quantizer.Scale,
        };
        return Math.Min(MathF.BitIncrement((float)estimate), float.MaxValue);
    }

    // Rounding errs in proportion to the query's distance from the origin, and the codes to its distance from the items. So it
    // matters only in tight clusters that lie far apart, or for codes that are nearly exact.
    [MethodImpl(Simd.Hot)]
    private bool TryStartRounded(float squaredLength, float constant)
    {
        float step = ByteMatrix.Round(_point, _rounded);
        _matrices.RoundedDirections.Multiply(_rounded, _factor * step, _weights);
        _matrices.RoundedCentroids.Multiply(_rounded, _factor * step, _cellTerms);
        Tables.Set(_weights.AsSpan(0, _quantizer.Bits), constant, neverAbove: false);
        Span<float> terms = CellTerms;
        if (!IsDot)
        {
            TensorPrimitives.Add(terms, _matrices.RoundedCentroids.SquaredLengths, terms);
            TensorPrimitives.Add(terms, squaredLength, terms);
        }

        int nearest = Math.Max(0, terms.IndexOf(Selection.Extremes(terms).Least));
        float spread = _quantizer.Spreads[nearest];
        float lever = IsDot ? MathF.Sqrt(squaredLength) : 2 * MathF.Sqrt(Math.Max(0, terms[nearest]) + (spread * spread));
        float centroidNoise = lever * _matrices.RoundedCentroids.Steps[nearest] / MathF.Sqrt(12);
        float codeNoise = lever * MathF.Sqrt(_quantizer.Error / _point.Length);
        return float.Hypot(Tables.Noise, centroidNoise) <= ToleratedNoise * codeNoise;
    }

    [MethodImpl(Simd.Hot)]
    private void StartPrecise(float constant)
    {
        for (int bit = 0; bit < _quantizer.Bits; bit++)
        {
            _weights[bit] = _factor * TensorPrimitives.Dot(_point, _matrices.Directions.Row(bit));
        }

        Tables.Set(_weights.AsSpan(0, _quantizer.Bits), constant, neverAbove: true);
        for (int cell = 0; cell < _quantizer.Cells; cell++)
        {
            ReadOnlySpan<float> centroid = _quantizer.Centroids.Row(cell);
            float measure = IsDot ? TensorPrimitives.Dot(_point, centroid) : TensorPrimitives.Distance(_point, centroid);
            _cellTerms[cell] = IsDot ? -measure : measure * measure;
        }
    }
}
