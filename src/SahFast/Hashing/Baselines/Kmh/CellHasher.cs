using System.Runtime.CompilerServices;
using SahFast.LinearAlgebra;
using SahFast.Models;

namespace SahFast.Hashing.Baselines.Kmh;

/// <summary>
/// KMH's encoder. Each cell has a linear score, and a subspace's bits number its best cell, lowest bit first.
/// A bit's output is the margin of the best cell that sets it over the best that does not.
/// </summary>
internal sealed class CellHasher(Matrix<float> weights, float[] bias, int[] subspaceBits) : Hasher(subspaceBits.Sum(), weights.Columns)
{
    private const int BatchRows = 48;
    private const int MaxStoredBits = 8;

    private readonly AffineMap _scores = new(weights, bias);

    public static CellHasher Load(ModelParts parts, int bits, int dimension)
    {
        float[] stored = parts.GetMatrix("subspace_bits", 1, columns: null).Data;
        if (!stored.All(share => share is >= 1 and <= MaxStoredBits && float.IsInteger(share)) || stored.Sum() != bits)
        {
            throw ModelParts.Damaged("its subspaces do not make up its bits");
        }

        int cells = stored.Sum(share => 1 << (int)share);
        return new CellHasher(
            parts.GetMatrix("cell_weights", cells, dimension), parts.GetVector("cell_bias", cells),
                Array.ConvertAll(stored, share => (int)share));
    }

    public override void Store(ModelParts parts)
    {
        parts.Arrays["cell_weights"] = weights;
        parts.SetVector("cell_bias", bias);
        parts.SetVector("subspace_bits", Array.ConvertAll(subspaceBits, share => (float)share));
    }

    public override void Project(ReadOnlySpan<float> vectors, Span<float> outputs, ref float[] scratch)
    {
        int count = vectors.Length / Dimension, cells = bias.Length;
        for (int first = 0; first < count; first += BatchRows)
        {
            int rows = Math.Min(BatchRows, count - first);
            Span<float> scores = Buffers.Take(ref scratch, rows * cells);
            _scores.Apply(vectors.Slice(first * Dimension, rows * Dimension), scores);
            for (int row = 0; row < rows; row++)
            {
                WriteMargins(scores.Slice(row * cells, cells), outputs.Slice((first + row) * Bits, Bits));
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void WriteMargins(ReadOnlySpan<float> scores, Span<float> margins)
    {
        foreach (int share in subspaceBits)
        {
            for (int bit = 0; bit < share; bit++)
            {
                float set = float.NegativeInfinity, clear = float.NegativeInfinity;
                for (int cell = 1 << bit; cell < 1 << share; cell = (cell + 1) | (1 << bit))
                {
                    (set, clear) = (float.MaxNative(set, scores[cell]), float.MaxNative(clear, scores[cell ^ (1 << bit)]));
                }

                margins[bit] = set - clear;
            }

            scores = scores[(1 << share)..];
            margins = margins[share..];
        }
    }
}
