using System.Numerics.Tensors;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Quantizing;

/// <summary>Some vectors under a quantizer, in working space: each one's cell, its residual r, and the s·W₂b that its bits give.</summary>
internal sealed record Remainders(int[] Cells, Matrix<float> Residuals, Matrix<float> Coarse)
{
    public static Remainders Of(Quantizer quantizer, Matrix<float> vectors, Workers workers)
    {
        AffineMap decoder = FineCoder.RoundedDecoder(quantizer.Decoder);
        var found = new Remainders(new int[vectors.Rows], new(vectors.Rows, vectors.Columns), new(vectors.Rows, vectors.Columns));
        var blocks = new BlockQuantizer?[workers.Count];
        workers.For(Shapes.DivideUp(vectors.Rows, BlockQuantizer.Rows), (number, worker) =>
        {
            BlockQuantizer block = blocks[worker] ??= new BlockQuantizer(quantizer);
            int first = number * BlockQuantizer.Rows;
            int count = Math.Min(BlockQuantizer.Rows, vectors.Rows - first);
            block.QuantizeVectors(vectors.Data.AsSpan(first * vectors.Columns, count * vectors.Columns));
            decoder.Apply(block.Signs(count), found.Coarse.Data.AsSpan(first * vectors.Columns));
            for (int row = 0; row < count; row++)
            {
                Span<float> coarse = found.Coarse.Row(first + row);
                TensorPrimitives.Multiply(coarse, ItemTerms.Scale(block.Terms(row)), coarse);
                block.Residual(row).CopyTo(found.Residuals.Row(first + row));
                found.Cells[first + row] = block.Cell(row);
            }
        });
        return found;
    }

    /// <summary>The median of the factors that bring each coarse residual nearest to its true one.</summary>
    public float BestGain()
    {
        float[] gains = [.. Enumerable.Range(0, Cells.Length)
            .Select(row => Lengths.Dot(Residuals.Row(row), Coarse.Row(row)) / Lengths.Dot(Coarse.Row(row), Coarse.Row(row)))
            .Where(float.IsFinite).Order()];
        return gains.Length == 0 ? 1 : Math.Clamp(gains[gains.Length / 2], 0, 8);
    }

    /// <summary>Turns the coarse residuals into what they leave, r − gain·s·W₂b.</summary>
    public Matrix<float> TakeRests(float gain)
    {
        TensorPrimitives.MultiplyAdd(Coarse.Data, -gain, Residuals.Data, Coarse.Data);
        return Coarse;
    }
}
