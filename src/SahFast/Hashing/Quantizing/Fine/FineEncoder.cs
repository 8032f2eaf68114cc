using System.Buffers.Binary;
using System.Numerics.Tensors;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Quantizing;

/// <summary>One thread's scratch for the finer codes of a block of items.</summary>
internal sealed class FineEncoder(Quantizer quantizer, FineCoder coder)
{
    private readonly Matrix<float> _coarse = new(BlockQuantizer.Rows, quantizer.Dimension);
    private readonly Matrix<float> _rest = new(BlockQuantizer.Rows, quantizer.Dimension);
    private readonly Matrix<float> _coordinates = new(BlockQuantizer.Rows, coder.Axes.Rows);
    private readonly FineLevels.Scratch _scratch = new();

    /// <summary>Writes the finer codes into the records of a block that has just been quantized.</summary>
    public void Encode(BlockQuantizer block, int count, Span<byte> records)
    {
        coder.DecodeBits(block.Signs(count), _coarse.Data);
        for (int row = 0; row < count; row++)
        {
            TensorPrimitives.Multiply(_coarse.Row(row), coder.Gain * ItemTerms.Scale(block.Terms(row)), _coarse.Row(row));
            TensorPrimitives.Subtract(block.Residual(row), _coarse.Row(row), _rest.Row(row));
        }

        coder.ToCoordinates(_rest.Data.AsSpan(0, count * _rest.Columns), _coordinates.Data);
        for (int row = 0; row < count; row++)
        {
            coder.Levels.Encode(_coordinates.Row(row), CodeOf(row, records), _scratch);
        }

        coder.ToPoints(_coordinates.Data.AsSpan(0, count * _coordinates.Columns), _rest.Data);
        for (int row = 0; row < count; row++)
        {
            TensorPrimitives.Add(_coarse.Row(row), _rest.Row(row), _rest.Row(row));
            var fit = ItemFit.Of(block.Residual(row), _rest.Row(row), quantizer.Centroids.Row(block.Cell(row)), quantizer.Shape);
            float constant = ItemTerms.Bounded(coder.Lean.Constant(fit, 1, quantizer.Metric));
            BinaryPrimitives.WriteSingleLittleEndian(CodeOf(row, records)[coder.Levels.Bytes..], constant);
        }
    }

    private Span<byte> CodeOf(int row, Span<byte> records) =>
        records.Slice((row * quantizer.RecordBytes) + quantizer.CodeBytes, coder.Bytes);
}
