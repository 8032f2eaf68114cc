using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using SahFast.Hashing;
using SahFast.LinearAlgebra;

namespace SahFast.Search.Cells;

/// <summary>Works out what the decoded distance needs of one query: a term for each cell, their order, and tables for the bits.</summary>
internal sealed class CellQuery
{
    // Rounding may add this share of the codes' own error to an estimate.
    private const float ToleratedNoise = 0.75f;

    // A cell's best product exceeds its centroid's by about this many of its standard deviations along the query.
    private const float DotReach = 3;

    private readonly SearchMatrices _matrices;
    private readonly Quantizer _quantizer;
    private readonly float[] _weights;
    private readonly float[] _cellTerms;
    private readonly float _factor;

    public CellQuery(SearchMatrices matrices)
    {
        _matrices = matrices;
        _quantizer = matrices.Quantizer;
        _weights = new float[matrices.RoundedDirections.PaddedRows];
        _cellTerms = new float[matrices.RoundedCentroids.PaddedRows];
        _factor = IsDot ? -1 : -2;
        Cells = new CellOrder(_quantizer.Cells);
    }

    public CellOrder Cells { get; }

    public Span<float> CellTerms => _cellTerms.AsSpan(0, _quantizer.Cells);

    private bool IsDot => _quantizer.Metric == Metric.Dot;

    public static InvalidDataException Overflow() => new("the values are too large for this model: its distances overflow float32");

    /// <summary>Prepares for a query: precisely, unless it comes rounded and that does not blur its ranking.</summary>
    /// <returns>Whether it did so precisely.</returns>
    [MethodImpl(Simd.Hot)]
    public bool Start(QueryGroup.Member query, QueryTables tables)
    {
        float constant = _factor * Lengths.Dot(query.Point, _matrices.Directions.Row(_quantizer.Bits));
        bool isPrecise = !query.IsRounded || !TryStartRounded(query, constant, tables);
        if (isPrecise)
        {
            StartPrecise(query.Point, constant, tables);
        }

        CellTerms.CopyTo(Cells.Keys);
        if (_matrices.CellBias is { } bias)
        {
            TensorPrimitives.MultiplyAdd(bias, IsDot ? MathF.Sqrt(query.SquaredLength) : 1, Cells.Keys, Cells.Keys);
        }
        else if (IsDot)
        {
            float reach = -DotReach * MathF.Sqrt(query.SquaredLength / _quantizer.Dimension);
            TensorPrimitives.MultiplyAdd(_quantizer.Spreads, reach, Cells.Keys, Cells.Keys);
        }

        Cells.Start();
        return isPrecise;
    }

    // Rounding errs in proportion to the query's distance from the origin, and the codes to its distance from the items. So it
    // matters only in tight clusters that lie far apart, or for codes that are nearly exact.
    [MethodImpl(Simd.Hot)]
    private bool TryStartRounded(QueryGroup.Member query, float constant, QueryTables tables)
    {
        float squaredLength = query.SquaredLength;
        _matrices.RoundedDirections.ToProducts(query.Rounded, query.DirectionSums, _factor, _weights);
        _matrices.RoundedCentroids.ToProducts(query.Rounded, query.CentroidSums, _factor, _cellTerms);
        tables.Set(_weights.AsSpan(0, _quantizer.Bits), constant, precise: false);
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

        // The query's rounding errs along the differences between rival items, which are about two spreads long.
        float queryNoise = 2 * spread * _factor * query.Rounded.Step / MathF.Sqrt(12);
        float codeNoise = ToleratedNoise * lever * MathF.Sqrt(_quantizer.Error / _quantizer.Dimension);
        return (tables.Noise * tables.Noise) + (centroidNoise * centroidNoise) + (queryNoise * queryNoise) <= codeNoise * codeNoise;
    }

    [MethodImpl(Simd.Hot)]
    private void StartPrecise(ReadOnlySpan<float> point, float constant, QueryTables tables)
    {
        for (int bit = 0; bit < _quantizer.Bits; bit++)
        {
            _weights[bit] = _factor * Lengths.Dot(point, _matrices.Directions.Row(bit));
        }

        tables.Set(_weights.AsSpan(0, _quantizer.Bits), constant, precise: true);
        for (int cell = 0; cell < _quantizer.Cells; cell++)
        {
            ReadOnlySpan<float> centroid = _quantizer.Centroids.Row(cell);
            float measure = IsDot ? Lengths.Dot(point, centroid) : TensorPrimitives.Distance(point, centroid);
            _cellTerms[cell] = IsDot ? -measure : measure * measure;
        }
    }
}
