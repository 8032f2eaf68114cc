using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>A quantizer's matrices as searches read them. All the searchers of an index share one.</summary>
internal sealed class SearchMatrices
{
    public SearchMatrices(Quantizer quantizer)
    {
        Quantizer = quantizer;
        Directions = new Matrix<float>(quantizer.Bits + 1, quantizer.Dimension);
        for (int column = 0; column < quantizer.Dimension; column++)
        {
            ReadOnlySpan<float> weights = quantizer.Decoder.Weights.Row(column);
            for (int bit = 0; bit < weights.Length; bit++)
            {
                Directions[bit, column] = weights[bit];
            }
        }

        quantizer.Decoder.Bias.CopyTo(Directions.Row(quantizer.Bits));
        RoundedDirections = new ByteMatrix(new Matrix<float>(Directions.Data[..^quantizer.Dimension], quantizer.Bits, quantizer.Dimension));
        RoundedCentroids = new ByteMatrix(quantizer.Centroids);
        float weight = quantizer.SpreadWeight;
        CellBias = weight > 0 ? Array.ConvertAll(quantizer.Spreads, spread => weight * spread * spread) : quantizer.Shape?.CellBias;
        FineAxes = quantizer.Fine is { } fine ? new ByteMatrix(fine.Axes) : null;
    }

    public Quantizer Quantizer { get; }

    /// <summary>W₂ᵀ, and c₂ as a last row.</summary>
    public Matrix<float> Directions { get; }

    /// <summary>W₂ᵀ alone.</summary>
    public ByteMatrix RoundedDirections { get; }

    public ByteMatrix RoundedCentroids { get; }

    /// <summary>What is added to each cell's term when the cells are put in order, if anything.</summary>
    public float[]? CellBias { get; }

    public ByteMatrix? FineAxes { get; }

    public static SearchMatrices Of(IndexModel model) => model.SearchForm(static value => new SearchMatrices(value.Quantizer!));
}
