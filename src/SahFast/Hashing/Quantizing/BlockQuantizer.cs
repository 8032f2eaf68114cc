using System.Buffers.Binary;
using System.Numerics.Tensors;
using SahFast.Bits;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Quantizing;

/// <summary>One thread's scratch for quantizing a block of items. What it finds stays readable until the next block.</summary>
internal sealed class BlockQuantizer(Quantizer quantizer)
{
    public const int Rows = 96;

    private readonly Matrix<float> _residuals = new(Rows, quantizer.Dimension);
    private readonly Matrix<float> _decoded = new(Rows, quantizer.Dimension);
    private readonly Matrix<float> _signs = new(Rows, quantizer.Bits);
    private readonly int[] _cells = new int[Rows];
    private readonly FineEncoder? _fine = quantizer.Fine is { } fine ? new FineEncoder(quantizer, fine) : null;
    private float[] _scratch = [];

    public int Cell(int row) => _cells[row];

    public ReadOnlySpan<float> Residual(int row) => _residuals.Row(row);

    /// <summary>The bits of the first rows, as ±1.</summary>
    public ReadOnlySpan<float> Signs(int count) => _signs.Data.AsSpan(0, count * quantizer.Bits);

    /// <summary>W₂b.</summary>
    public ReadOnlySpan<float> Decoded(int row) => _decoded.Row(row);

    public ItemFit Fit(int row) =>
        ItemFit.Of(_residuals.Row(row), _decoded.Row(row), quantizer.Centroids.Row(_cells[row]), quantizer.Shape);

    public uint Terms(int row) => quantizer.Correction.Terms(Fit(row), quantizer.Metric);

    /// <summary>
    /// Writes the records of up to <see cref="Rows"/> vectors. One with a greater error is marked as a stray, by its cell.
    /// </summary>
    public void Encode(ReadOnlySpan<float> vectors, Span<byte> records, float strayError = float.PositiveInfinity)
    {
        int count = QuantizeVectors(vectors);
        for (int row = 0; row < count; row++)
        {
            Span<byte> record = records.Slice(row * quantizer.RecordBytes, quantizer.RecordBytes);
            SignBits.ToCode(_signs.Row(row), record[..quantizer.CodeBytes]);
            bool isStray = float.IsFinite(strayError) && !(Fit(row).Error <= strayError);
            BinaryPrimitives.WriteInt32LittleEndian(record[^Quantizer.TrailerBytes..], _cells[row] + (isStray ? quantizer.Cells : 0));
            BinaryPrimitives.WriteUInt32LittleEndian(record[^sizeof(uint)..], Terms(row));
        }

        _fine?.Encode(this, count, records);
    }

    /// <summary>Writes the nearest that the row's code comes to its point.</summary>
    public void Rebuild(int row, Span<float> point) =>
        TensorPrimitives.MultiplyAdd(Decoded(row), Fit(row).Gain, quantizer.Centroids.Row(_cells[row]), point);

    /// <summary>Finds the cells and bits of up to <see cref="Rows"/> points of the working space.</summary>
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
        TensorPrimitives.Multiply(targets, quantizer.Coder.Unit, targets);
        quantizer.Coder.Encode(targets, signs, ref _scratch);
        quantizer.Coder.Decode(signs, _decoded.Data);
    }

    /// <summary>The same for vectors as given. Returns their number.</summary>
    public int QuantizeVectors(ReadOnlySpan<float> vectors)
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
