using System.Buffers.Binary;
using System.Numerics.Tensors;
using SahFast.Bits;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Quantizing;

/// <summary>One thread's scratch for quantizing a block of items. What it finds stays readable until the next block.</summary>
internal sealed class RecordEncoder(Quantizer quantizer)
{
    public const int BlockRows = 96;

    private readonly Matrix<float> _residuals = new(BlockRows, quantizer.Dimension);
    private readonly Matrix<float> _decoded = new(BlockRows, quantizer.Dimension);
    private readonly Matrix<float> _signs = new(BlockRows, quantizer.Bits);
    private readonly int[] _cells = new int[BlockRows];
    private float[] _scratch = [];

    public int Cell(int row) => _cells[row];

    /// <summary>W₂b.</summary>
    public ReadOnlySpan<float> Decoded(int row) => _decoded.Row(row);

    public ItemFit Fit(int row) => ItemFit.Of(_residuals.Row(row), _decoded.Row(row), quantizer.Centroids.Row(_cells[row]));

    /// <summary>Writes the records of up to <see cref="BlockRows"/> vectors.</summary>
    public void Encode(ReadOnlySpan<float> vectors, Span<byte> records)
    {
        int codeBytes = (quantizer.Bits + 7) / 8;
        int count = QuantizeVectors(vectors);
        for (int row = 0; row < count; row++)
        {
            Span<byte> record = records[(row * (codeBytes + Quantizer.TrailerBytes))..];
            SignBits.ToCode(_signs.Row(row), record[..codeBytes]);
            BinaryPrimitives.WriteInt32LittleEndian(record[codeBytes..], _cells[row]);
            BinaryPrimitives.WriteUInt32LittleEndian(record[(codeBytes + 4)..], quantizer.Correction.Terms(Fit(row), quantizer.Metric));
        }
    }

    /// <summary>Writes the nearest that the codes of up to <see cref="BlockRows"/> vectors come to them, in the vectors' units.</summary>
    public void Reconstruct(ReadOnlySpan<float> vectors, Span<float> rebuilt)
    {
        int count = QuantizeVectors(vectors);
        for (int row = 0; row < count; row++)
        {
            Span<float> vector = rebuilt.Slice(row * quantizer.Dimension, quantizer.Dimension);
            TensorPrimitives.MultiplyAdd(Decoded(row), Fit(row).Gain, quantizer.Centroids.Row(_cells[row]), vector);
            TensorPrimitives.MultiplyAdd(vector, 1 / quantizer.Scale, quantizer.Origin, vector);
        }
    }

    /// <summary>Finds the cells and bits of up to <see cref="BlockRows"/> points of the working space.</summary>
    public void Quantize(ReadOnlySpan<float> points)
    {
        int count = points.Length / quantizer.Dimension;
        quantizer.Finder.Find(points, _cells.AsSpan(0, count), ref _scratch);
        for (int row = 0; row < count; row++)
        {
            Span<float> residual = _residuals.Row(row);
            TensorPrimitives.Subtract(points.Slice(row * residual.Length, residual.Length), quantizer.Centroids.Row(_cells[row]), residual);
            Lengths.Normalize(residual, _decoded.Row(row));
        }

        Span<float> targets = _decoded.Data.AsSpan(0, points.Length);
        Span<float> signs = _signs.Data.AsSpan(0, count * quantizer.Bits);
        TensorPrimitives.Multiply(targets, quantizer.Codebook.Unit, targets);
        quantizer.Codebook.Encode(targets, signs, ref _scratch);
        quantizer.Codebook.Decode(signs, _decoded.Data);
    }

    private int QuantizeVectors(ReadOnlySpan<float> vectors)
    {
        int count = vectors.Length / quantizer.Dimension;
        for (int row = 0; row < count; row++)
        {
            quantizer.ToWorking(vectors.Slice(row * quantizer.Dimension, quantizer.Dimension), _residuals.Row(row));
        }

        Quantize(_residuals.Data.AsSpan(0, vectors.Length));
        return count;
    }
}
