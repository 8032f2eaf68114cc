using System.Runtime.InteropServices;
using SahFast.Hashing.Quantizing;
using SahFast.LinearAlgebra;
using SahFast.Models;

namespace SahFast.Hashing;

/// <summary>
/// The residual binary quantizer, immutable. A point of its working space is kept as a cell with centroid m, bits b and a scale s,
/// and stands for m + s·W₂b. The bias c₂ is zero, since the centroids hold it.
/// </summary>
internal sealed record Quantizer(WorkingSpace Space, Matrix<float> Centroids, float[] Spreads, BitCoder Coder)
{
    public const int MaxCells = 65536;

    /// <summary>What a record holds after its bits: an int32 cell and a word of <see cref="ItemTerms"/>.</summary>
    public const int TrailerBytes = 8;

    private readonly Lazy<CellFinder> _finder = new(() => new CellFinder(Centroids));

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
            space, parts.GetMatrix("centroids", cells, dimension), parts.GetVector("spreads", cells), BitCoder.Load(parts, decoder))
        {
            Error = (float)parts.GetNumber("error", 0, float.MaxValue),
            Correction = Correction.Load(parts),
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
    }

    public void ToWorking(ReadOnlySpan<float> vector, Span<float> point) => Space.ToWorking(vector, point);

    /// <summary>The vector that a record stands for; under cosine, at about unit length.</summary>
    public void Decode(ReadOnlySpan<byte> record, Span<float> vector)
    {
        ReadOnlySpan<float> centroid = Centroids.Row(MemoryMarshal.Read<int>(record[^TrailerBytes..]));
        float scale = ItemTerms.Scale(MemoryMarshal.Read<uint>(record[^sizeof(uint)..]));
        for (int column = 0; column < Dimension; column++)
        {
            ReadOnlySpan<float> weights = Decoder.Weights.Row(column);
            float sum = 0;
            for (int bit = 0; bit < weights.Length; bit++)
            {
                sum += weights[bit] * ((((record[bit >> 3] >> (~bit & 7)) & 1) * 2) - 1);
            }

            vector[column] = ((centroid[column] + (scale * sum)) / Scale) + Origin[column];
        }
    }
}
