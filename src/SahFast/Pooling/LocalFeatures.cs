using System.Numerics.Tensors;
using SahFast.LinearAlgebra;

namespace SahFast.Pooling;

/// <summary>
/// One image's features V, a feature a row. Under an embedding V = R·Tᵀ, and the whitening T is applied to the few vectors
/// that meet V instead of to each of its rows.
/// </summary>
internal readonly ref struct LocalFeatures
{
    private readonly ReadOnlySpan<float> _rows;
    private readonly Matrix<float>? _whitening;
    private readonly Span<float> _before;
    private readonly Span<float> _after;

    /// <param name="rows">R.</param>
    /// <param name="dimension">The length of a row of R.</param>
    /// <param name="whitening">T, or null for V = R.</param>
    /// <param name="scratch">Used for as long as this is.</param>
    public LocalFeatures(ReadOnlySpan<float> rows, int dimension, Matrix<float>? whitening, ref float[] scratch)
    {
        _rows = rows;
        _whitening = whitening;
        Count = rows.Length / dimension;
        Span<float> both = Buffers.Take(ref scratch, 2 * dimension);
        _before = both[..dimension];
        _after = both[dimension..];
    }

    public int Count { get; }

    public int Dimension => _whitening?.Rows ?? _before.Length;

    /// <summary>
    /// Writes Vᵀ1, and returns the trace of VᵀV. Under an embedding, whose rows have unit length on average, that is an estimate.
    /// </summary>
    public double Sum(Span<float> sum)
    {
        if (_whitening is null)
        {
            return SetKernels.Sum(_rows, sum);
        }

        double squares = SetKernels.Sum(_rows, _after);
        Gemv.Multiply<float>(_whitening, _after, sum);
        return double.IsFinite(squares) ? Count : squares;
    }

    /// <summary>y = weight·VᵀV·x.</summary>
    public void GramProduct(float weight, ReadOnlySpan<float> x, Span<float> y)
    {
        if (_whitening is null)
        {
            y.Clear();
            SetKernels.AddGramProduct(_rows, weight, [], x, y);
            return;
        }

        Gemv.MultiplyTransposed<float>(_whitening, x, _before);
        _after.Clear();
        SetKernels.AddGramProduct(_rows, weight, [], _before, _after);
        Gemv.Multiply<float>(_whitening, _after, y);
    }

    /// <summary>Writes V itself, for the direct solvers.</summary>
    public void CopyTo(Span<double> destination, ref float[] scratch, Workspace workspace)
    {
        scoped ReadOnlySpan<float> rows = _rows;
        if (_whitening is not null)
        {
            Span<float> whitened = Buffers.Take(ref scratch, Count * Dimension);
            Gemm.Multiply<float>(1, rows.AsMatrix(Count, _before.Length), Op.None, _whitening, Op.Transpose, 0,
                whitened.AsMatrix(Count, Dimension), workspace);
            rows = whitened;
        }

        TensorPrimitives.ConvertTruncating(rows, destination);
    }
}
