using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SahFast.Hashing.Quantizing;
using SahFast.LinearAlgebra;
using SahFast.Models;

namespace SahFast.Hashing;

/// <summary>
/// The residual binary quantizer, immutable. A point of its working space is kept as a cell with centroid m, bits b and a scale s,
/// and stands for m + s·W₂b. The bias c₂ is zero, since the centroids hold it.
/// </summary>
internal sealed record Quantizer(WorkingSpace Space, Matrix<float> Centroids, float[] Spreads, BitCoder Coder, QueryShape? Shape = null)
{
    public const int MaxCells = 65536;

    /// <summary>What a record holds after its bits and any finer code: an int32 cell and a word of <see cref="ItemTerms"/>.</summary>
    public const int TrailerBytes = 8;

    private readonly Lazy<CellFinder> _finder = new(() => new CellFinder(Centroids, Shape?.WeightedCentroids));

    public Metric Metric => Space.Metric;

    public int Bits => Decoder.Weights.Columns;

    public int Dimension => Centroids.Columns;

    public int Cells => Centroids.Rows;

    public float[] Origin => Space.Origin;

    public float Scale => Space.Scale;

    public Decoder Decoder => Coder.Decoder;

    /// <summary>The mean of ‖x − x̂‖² in working space.</summary>
    public float Error { get; init; }

    public Correction Correction { get; init; } = Correction.Cautious;

    /// <summary>The share of a cell's squared spread that is added to its term when the cells are put in order.</summary>
    public float SpreadWeight { get; init; }

    /// <summary>What stands in for the items' vectors, in an index that prefers size.</summary>
    public FineCoder? Fine { get; init; }

    public int CodeBytes => (Bits + 7) / 8;

    public int FineBytes => Fine?.Bytes ?? 0;

    public int RecordBytes => CodeBytes + FineBytes + TrailerBytes;

    public CellFinder Finder => _finder.Value;

    public static void RequireNonZero(ReadOnlySpan<float> rows, int dimension, long firstRow) =>
        Lengths.RequireNonZero(rows, dimension, firstRow);

    public static Quantizer Untrained(int dimension, Metric metric) => new(
        new WorkingSpace(metric, new float[dimension], 1),
        new Matrix<float>(1, dimension),
        [0],
        new BitCoder(new Matrix<float>(8, dimension), new Matrix<float>(dimension, 8), unit: 1, sweeps: 1));

    public static Quantizer Load(ModelParts parts, Decoder decoder)
    {
        int dimension = decoder.Weights.Rows;
        int cells = (int)parts.GetNumber("cells", 1, MaxCells);
        float scale = (float)parts.GetNumber("scale", 1e-38, float.MaxValue);
        var space = new WorkingSpace(parts.GetChoice<Metric>("metric"), parts.GetVector("origin", dimension), scale);
        return new Quantizer(
            space, parts.GetMatrix("centroids", cells, dimension), parts.GetVector("spreads", cells), BitCoder.Load(parts, decoder),
            QueryShape.Load(parts, cells, dimension))
        {
            Error = (float)parts.GetNumber("error", 0, float.MaxValue),
            Correction = Correction.Load(parts),
            SpreadWeight = parts.Numbers.ContainsKey("spread_weight") ? (float)parts.GetNumber("spread_weight", 0, 1) : 0,
            Fine = FineCoder.Load(parts, decoder),
        };
    }

    public void Store(ModelParts parts)
    {
        parts.Version = 2;
        parts.SetChoice("metric", Metric);
        parts.SetVector("origin", Origin);
        parts.SetVector("spreads", Spreads);
        parts.Arrays["centroids"] = Centroids;
        parts.Numbers["cells"] = Cells;
        parts.Numbers["scale"] = Scale;
        parts.Numbers["error"] = Error;
        Coder.Store(parts);
        Correction.Store(parts);
        Shape?.Store(parts);
        Fine?.Store(parts);
        if (SpreadWeight > 0)
        {
            parts.Version = 3;
            parts.Numbers["spread_weight"] = SpreadWeight;
        }
    }

    public void ToWorking(ReadOnlySpan<float> vector, Span<float> point) => Space.ToWorking(vector, point);

    /// <summary>The distance that a user sees for an estimate, which is in working space, and squared unless it is a product.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float ToDistance(float estimate)
    {
        double scale = Scale;
        double distance = Metric switch
        {
            Metric.Euclidean => Math.Sqrt(Math.Max(0, estimate)) / scale,
            Metric.Cosine => Math.Max(0, estimate) / (2 * scale * scale),
            _ => estimate / (scale * scale),
        };
        return (float)Math.Clamp(distance, float.MinValue, float.MaxValue);
    }

    /// <summary>The vector that a record stands for; under cosine, at about unit length.</summary>
    public void Decode(ReadOnlySpan<byte> record, Span<float> vector)
    {
        ReadOnlySpan<float> centroid = Centroids.Row(MemoryMarshal.Read<int>(record[^TrailerBytes..]) % Cells);
        float scale = ItemTerms.Scale(MemoryMarshal.Read<uint>(record[^sizeof(uint)..]));
        Fine?.Decode(record, scale, record[CodeBytes..], vector);
        for (int column = 0; column < Dimension; column++)
        {
            float residual = Fine is null ? scale * SignedSum(Decoder.Weights.Row(column), record) : vector[column];
            vector[column] = ((centroid[column] + residual) / Scale) + Origin[column];
        }
    }

    private static float SignedSum(ReadOnlySpan<float> weights, ReadOnlySpan<byte> code)
    {
        float sum = 0;
        for (int bit = 0; bit < weights.Length; bit++)
        {
            sum += weights[bit] * ((((code[bit >> 3] >> (~bit & 7)) & 1) * 2) - 1);
        }

        return sum;
    }
}
