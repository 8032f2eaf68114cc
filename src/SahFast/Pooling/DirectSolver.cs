using System.Numerics.Tensors;
using CommunityToolkit.HighPerformance;
using SahFast.LinearAlgebra;

namespace SahFast.Pooling;

/// <summary>
/// Solves the pooling system (P + VᵀV/μ)φ = t·Vᵀ1/μ + pull by Cholesky, in double, for sets too ill-conditioned for float.
/// </summary>
internal sealed class DirectSolver(Regularizer regularizer, int dimension)
{
    private readonly Workspace _workspace = new(1);
    private readonly double[] _pulled = new double[dimension];
    private float[] _whitened = [];
    private double[] _features = [];
    private double[] _system = [];
    private double[] _weights = [];
    private double[] _mapped = [];
    private double[] _alongAxes = [];
    private Matrix<double>? _denseRegularizer;

    /// <summary>The n×n form: φ = z + P⁻¹Vᵀ(μI + VP⁻¹Vᵀ)⁻¹(t·1 − Vz), with z = P⁻¹·pull.</summary>
    public bool TrySolveDual(in LocalFeatures features, double mu, double similarity, Span<double> phi)
    {
        int count = features.Count;
        Span2D<double> rows = Load(features);
        Span2D<double> mapped = Buffers.Take(ref _mapped, count * dimension).AsMatrix(count, dimension);
        ApplyInverse(rows, mapped);
        ApplyInverse(regularizer.Pull.AsSpan().AsMatrix(1, dimension), _pulled.AsSpan().AsMatrix(1, dimension));

        Span2D<double> system = Buffers.Take(ref _system, count * count).AsMatrix(count, count);
        Gemm.Multiply<double>(1, mapped, Op.None, rows, Op.Transpose, 0, system, _workspace);
        Span<double> weights = Buffers.Take(ref _weights, count);
        Gemv.Multiply<double>(rows, _pulled, weights);
        for (int at = 0; at < count; at++)
        {
            system[at, at] += mu;
            weights[at] = similarity - weights[at];
        }

        if (!TrySolve(system, weights))
        {
            return false;
        }

        Gemv.MultiplyTransposed<double>(mapped, weights, phi);
        TensorPrimitives.Add(phi, _pulled, phi);
        return true;
    }

    /// <summary>The D×D form, as the paper writes it.</summary>
    public bool TrySolvePrimal(in LocalFeatures features, double mu, double similarity, Span<double> phi)
    {
        Span2D<double> rows = Load(features);
        Span<double> system = Buffers.Take(ref _system, dimension * dimension);
        (_denseRegularizer ??= DenseRegularizer()).Data.CopyTo(system);
        Syrk.Update<double>(1 / mu, rows, Op.Transpose, 1, system.AsMatrix(dimension, dimension), _workspace);

        Span<double> weights = Buffers.Take(ref _weights, features.Count);
        weights.Fill(similarity / mu);
        Gemv.MultiplyTransposed<double>(rows, weights, phi);
        TensorPrimitives.Add(phi, regularizer.Pull, phi);
        return TrySolve(system.AsMatrix(dimension, dimension), phi);
    }

    private Span2D<double> Load(in LocalFeatures features)
    {
        Span<double> rows = Buffers.Take(ref _features, features.Count * dimension);
        features.CopyTo(rows, ref _whitened, _workspace);
        return rows.AsMatrix(features.Count, dimension);
    }

    private bool TrySolve(Span2D<double> system, Span<double> values)
    {
        if (!Cholesky.TryFactor(system, _workspace))
        {
            return false;
        }

        Cholesky.Solve<double>(system, values.AsMatrix(1, values.Length), _workspace);
        return true;
    }

    private void ApplyInverse(ReadOnlySpan2D<double> rows, Span2D<double> results)
    {
        for (int row = 0; row < rows.Height; row++)
        {
            TensorPrimitives.Multiply(rows.GetRowSpan(row), 1 / regularizer.Elsewhere, results.GetRowSpan(row));
        }

        AddAlongAxes(rows, regularizer.InverseExcess, results);
    }

    private Matrix<double> DenseRegularizer()
    {
        var identity = new Matrix<double>(dimension, dimension);
        for (int at = 0; at < dimension; at++)
        {
            identity[at, at] = 1;
        }

        Matrix<double> dense = Dense.Scaled(regularizer.Elsewhere, identity);
        AddAlongAxes(identity, regularizer.Excess, dense);
        return dense;
    }

    /// <summary>results += rows·Uᵀ·diag(factors)·U.</summary>
    private void AddAlongAxes(ReadOnlySpan2D<double> rows, double[] factors, Span2D<double> results)
    {
        if (factors.Length == 0)
        {
            return;
        }

        Span2D<double> along = Buffers.Take(ref _alongAxes, rows.Height * factors.Length).AsMatrix(rows.Height, factors.Length);
        Gemm.Multiply<double>(1, rows, Op.None, regularizer.Axes, Op.Transpose, 0, along, _workspace);
        for (int row = 0; row < along.Height; row++)
        {
            TensorPrimitives.Multiply(along.GetRowSpan(row), factors, along.GetRowSpan(row));
        }

        Gemm.Multiply<double>(1, along, Op.None, regularizer.Axes, Op.None, 1, results, _workspace);
    }
}
