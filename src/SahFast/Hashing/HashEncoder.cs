using System.Numerics.Tensors;
using SahFast.Bits;
using SahFast.Hashing.Quantizing;
using SahFast.LinearAlgebra;
using SahFast.Pooling;

namespace SahFast.Hashing;

/// <summary>
/// Turns vectors and sets of local features into codes. It owns its scratch, so it serves one thread at a time and allocates
/// nothing once warm. Codes are in <c>numpy.packbits</c> order, and do not depend on the batch that a vector comes in.
/// </summary>
public sealed class HashEncoder
{
    private const int BatchRows = BlockQuantizer.Rows;
    private readonly HashModel _model;
    private float[] _outputs = [];
    private float[] _pooled = [];
    private float[] _scratch = [];
    private Pooler? _pooler;
    private BlockQuantizer? _records;

    internal HashEncoder(HashModel model) => _model = model;

    /// <summary>Encodes vectors, or sets that <see cref="Pool"/> has pooled.</summary>
    /// <param name="vectors">Rows of <see cref="HashModel.PooledDimension"/> values.</param>
    /// <param name="codes">Receives <see cref="HashModel.CodeBytes"/> bytes a row.</param>
    /// <exception cref="InvalidDataException">A value is NaN or infinite.</exception>
    /// <exception cref="InvalidOperationException">The method is <see cref="HashMethod.Rbq"/>, which has no bare codes.</exception>
    public void Encode(ReadOnlySpan<float> vectors, Span<byte> codes)
    {
        RequireBareCodes();
        EncodeRecords(vectors, codes);
    }

    /// <summary>Pools and encodes one set of local features.</summary>
    /// <param name="features">Rows of <see cref="HashModel.Dimension"/> values.</param>
    /// <param name="code">Receives <see cref="HashModel.CodeBytes"/> bytes.</param>
    /// <exception cref="InvalidOperationException">The model was trained on vectors, or by <see cref="HashMethod.Rbq"/>.</exception>
    /// <exception cref="InvalidDataException">The set is empty, or a value is NaN or infinite.</exception>
    public void EncodeSet(ReadOnlySpan<float> features, Span<byte> code)
    {
        RequireBareCodes();
        Span<float> pooled = Buffers.Take(ref _pooled, _model.PooledDimension);
        Pool(features, pooled);
        Encode(pooled, code);
    }

    /// <summary>Pools one set of local features into the vector φ: by the Φ-step for SAH, else by Generalized Max Pooling.</summary>
    /// <param name="features">Rows of <see cref="HashModel.Dimension"/> values.</param>
    /// <param name="vector">Receives <see cref="HashModel.PooledDimension"/> values.</param>
    /// <exception cref="InvalidOperationException">The model was trained on vectors.</exception>
    /// <exception cref="InvalidDataException">The set is empty, or a value is NaN or infinite.</exception>
    public void Pool(ReadOnlySpan<float> features, Span<float> vector)
    {
        _pooler ??= new Pooler(_model.Pooling
            ?? throw new InvalidOperationException("this model was trained on vectors, and cannot pool sets of local features"));
        _ = CountRows(features.Length, _model.Dimension, nameof(features));
        RequireRoom(vector.Length, _model.PooledDimension, nameof(vector));
        _pooler.Pool(features, vector[.._model.PooledDimension]);
    }

    /// <summary>Gives the real values behind the bits, W₁φ + c₁ for the linear methods. A bit is 1 where its value is ≥ 0.</summary>
    /// <param name="vectors">Rows of <see cref="HashModel.PooledDimension"/> values.</param>
    /// <param name="outputs">Receives <see cref="HashModel.Bits"/> values a row.</param>
    /// <exception cref="InvalidDataException">A value is NaN or infinite.</exception>
    /// <exception cref="InvalidOperationException">The method is <see cref="HashMethod.Rbq"/>, which has no such values.</exception>
    public void Project(ReadOnlySpan<float> vectors, Span<float> outputs)
    {
        RequireBareCodes();
        long length = (long)CountRows(vectors.Length, _model.PooledDimension, nameof(vectors)) * _model.Bits;
        RequireRoom(outputs.Length, length, nameof(outputs));
        ProjectFinite(vectors, 0, outputs[..(int)length]);
    }

    /// <summary>Writes <see cref="HashModel.RecordBytes"/> bytes a row. Errors count rows from <paramref name="firstRow"/>.</summary>
    internal void EncodeRecords(ReadOnlySpan<float> vectors, Span<byte> codes, long firstRow = 0, float strayError = float.PositiveInfinity)
    {
        int dimension = _model.PooledDimension;
        int count = CountRows(vectors.Length, dimension, nameof(vectors));
        RequireRoom(codes.Length, (long)count * _model.RecordBytes, nameof(codes));
        for (int first = 0; first < count; first += BatchRows)
        {
            ReadOnlySpan<float> rows = vectors.Slice(first * dimension, Math.Min(BatchRows, count - first) * dimension);
            if (_model.Quantizer is { } quantizer)
            {
                Quantize(quantizer, rows, firstRow + first, codes[(first * _model.RecordBytes)..], strayError);
            }
            else
            {
                Hash(rows, firstRow + first, codes[(first * _model.RecordBytes)..]);
            }
        }
    }

    /// <summary>Rebuilds a vector from each code, as W₂b + c₂.</summary>
    internal void Decode(ReadOnlySpan<byte> codes, Span<float> vectors)
    {
        Span<float> signs = Buffers.Take(ref _outputs, _model.Bits);
        for (int row = 0; row < codes.Length / _model.CodeBytes; row++)
        {
            for (int bit = 0; bit < signs.Length; bit++)
            {
                signs[bit] = (codes[(row * _model.CodeBytes) + (bit / 8)] & (0x80 >> (bit % 8))) != 0 ? 1 : -1;
            }

            Span<float> vector = vectors.Slice(row * _model.PooledDimension, _model.PooledDimension);
            Gemv.Multiply<float>(_model.Decoder.Weights, signs, vector);
            TensorPrimitives.Add(vector, _model.Decoder.Bias, vector);
        }
    }

    private static int CountRows(int values, int dimension, string name) =>
        values % dimension == 0
            ? values / dimension
            : throw new ArgumentException(
                $"wrong dimension: the model takes rows of {dimension} values, and {values} values were given", name);

    private static void RequireRoom(int length, long needed, string name)
    {
        if (length < needed)
        {
            throw new ArgumentException($"the destination holds {length} items, and {needed} are needed", name);
        }
    }

    private void RequireBareCodes()
    {
        if (_model.Quantizer is not null)
        {
            throw new InvalidOperationException(HashModel.NoBareCodes);
        }
    }

    private void Quantize(Quantizer quantizer, ReadOnlySpan<float> vectors, long firstRow, Span<byte> records, float strayError)
    {
        Finite.Require(vectors, quantizer.Dimension, firstRow);
        if (quantizer.Metric == Metric.Cosine)
        {
            Quantizer.RequireNonZero(vectors, quantizer.Dimension, firstRow);
        }

        (_records ??= new BlockQuantizer(quantizer)).Encode(vectors, records, strayError);
    }

    private void Hash(ReadOnlySpan<float> vectors, long firstRow, Span<byte> codes)
    {
        int rows = vectors.Length / _model.PooledDimension;
        int bits = _model.Bits;
        int codeBytes = _model.CodeBytes;
        Span<float> outputs = Buffers.Take(ref _outputs, rows * bits);
        ProjectFinite(vectors, firstRow, outputs);
        for (int row = 0; row < rows; row++)
        {
            SignBits.ToCode(outputs.Slice(row * bits, bits), codes.Slice(row * codeBytes, codeBytes));
        }
    }

    private void ProjectFinite(ReadOnlySpan<float> vectors, long firstRow, Span<float> outputs)
    {
        Finite.Require(vectors, _model.PooledDimension, firstRow);
        _model.Hasher.Project(vectors, outputs, ref _scratch);
        if (!outputs.IsEmpty && !TensorPrimitives.IsFiniteAll<float>(outputs))
        {
            throw new InvalidDataException("the values are too large for this model: its outputs overflow float32");
        }
    }
}
