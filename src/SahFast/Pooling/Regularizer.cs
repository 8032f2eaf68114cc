using System.Numerics.Tensors;
using SahFast.Embedding;
using SahFast.LinearAlgebra;

namespace SahFast.Pooling;

/// <summary>
/// The part of the pooling system that is the same for every image. Divided by γμ, the Φ-step reads
/// (P + VᵀV/μ)φ = Vᵀ1/μ + pull, with P = I + EᵀE/γμ and E = I − W₂W₁; GMP has P = I and no pull.
/// P is a multiple of I outside the span of W₁ and W₂ᵀ, so it is kept as at most 2L eigenvectors and inverted in O(DL).
/// </summary>
internal sealed class Regularizer
{
    private readonly float[] _singleAxes;
    private readonly float[] _singleExcess;
    private readonly float[] _singleInverseExcess;
    private readonly float[] _singlePull;

    private Regularizer(Matrix<double> axes, double[] eigenvalues, double elsewhere, double[] pull)
    {
        (Axes, Elsewhere, Pull) = (axes, elsewhere, pull);
        Excess = Array.ConvertAll(eigenvalues, value => value - elsewhere);
        InverseExcess = Array.ConvertAll(eigenvalues, value => (1 / value) - (1 / elsewhere));
        Largest = eigenvalues.Append(elsewhere).Max();
        (_singleAxes, _singlePull) = (axes.ToSingle().Data, pull.ToSingle());
        (_singleExcess, _singleInverseExcess) = (Excess.ToSingle(), InverseExcess.ToSingle());
    }

    /// <summary>Orthonormal rows U, such that P = Elsewhere·I + Uᵀ·diag(Excess)·U.</summary>
    public Matrix<double> Axes { get; }

    public double Elsewhere { get; }

    public double[] Excess { get; }

    /// <summary>P⁻¹ = I/Elsewhere + Uᵀ·diag(InverseExcess)·U.</summary>
    public double[] InverseExcess { get; }

    /// <summary>P's largest eigenvalue. Its smallest is at least 1.</summary>
    public double Largest { get; }

    /// <summary>Eᵀ(W₂c₁ + c₂)/γμ.</summary>
    public double[] Pull { get; }

    public static Regularizer Ridge(int dimension) => new(new Matrix<double>(0, dimension), [], 1, new double[dimension]);

    public static Regularizer Joint(Matrix<double> w1, double[] c1, Matrix<double> w2, double[] c2, double gammaMu)
    {
        double[] bias = Dense.Combine(1, w2.Times(c1), 1, c2);
        double[] pull = Dense.Combine(1 / gammaMu, bias, -1 / gammaMu, w1.TransposeTimes(w2.TransposeTimes(bias)));
        Matrix<double> basis = OrthonormalRows(w1, w2.Transposed());
        var values = new double[basis.Rows];
        if (basis.Rows > 0)
        {
            // Row i of `errors` is E applied to basis vector i, so errors·errorsᵀ is EᵀE in that basis.
            var workspace = new Workspace(1);
            Matrix<double> errors = basis.Clone();
            Gemm.Multiply<double>(
                -1, Dense.Product(basis, Op.None, w1, Op.Transpose, workspace), Op.None, w2, Op.Transpose, 1, errors, workspace);
            var gram = new Matrix<double>(basis.Rows, basis.Rows);
            var vectors = new Matrix<double>(basis.Rows, basis.Rows);
            Syrk.Update<double>(1, errors, Op.None, 0, gram, workspace);
            SymmetricEigen.Decompose<double>(gram, values, vectors, workspace);
            basis = Dense.Product(vectors, Op.None, basis, Op.None, workspace);
        }

        return new Regularizer(basis, Array.ConvertAll(values, value => 1 + (Math.Max(0, value) / gammaMu)), 1 + (1 / gammaMu), pull);
    }

    /// <summary>y = P⁻¹x.</summary>
    public void ApplyInverse(ReadOnlySpan<float> x, Span<float> y)
    {
        TensorPrimitives.Multiply(x, (float)(1 / Elsewhere), y);
        SetKernels.AddGramProduct(_singleAxes, 1, _singleInverseExcess, x, y);
    }

    /// <summary>What the Φ-step's system leaves unmet at GMP's solution g: pull − (P − I)g.</summary>
    public void ResidualAtGmp(ReadOnlySpan<float> g, Span<float> residual)
    {
        TensorPrimitives.MultiplyAdd(g, (float)(1 - Elsewhere), _singlePull, residual);
        SetKernels.AddGramProduct(_singleAxes, -1, _singleExcess, g, residual);
    }

    /// <summary>The Φ-step of a finished vector g, in place: P⁻¹(g + pull), at unit length.</summary>
    public void DrawToCodes(Span<float> vector, Span<float> scratch)
    {
        TensorPrimitives.Add(vector, _singlePull, scratch);
        ApplyInverse(scratch, vector);
        Normalization.ToUnitLength(vector);
    }

    /// <summary>A basis of the span of both matrices' rows, by Gram-Schmidt done twice.</summary>
    private static Matrix<double> OrthonormalRows(Matrix<double> first, Matrix<double> second)
    {
        int dimension = first.Columns;
        var basis = new Matrix<double>(Math.Min(dimension, first.Rows + second.Rows), dimension);
        var weights = new double[basis.Rows];
        var inside = new double[dimension];
        int rank = 0;
        for (int at = 0; at < first.Rows + second.Rows && rank < basis.Rows; at++)
        {
            Span<double> row = basis.Row(rank);
            (at < first.Rows ? first.Row(at) : second.Row(at - first.Rows)).CopyTo(row);
            double length = TensorPrimitives.Norm<double>(row);
            for (int pass = 0; pass < 2 && rank > 0; pass++)
            {
                Gemv.Multiply<double>(basis.RowRange(0, rank), row, weights.AsSpan(0, rank));
                Gemv.MultiplyTransposed<double>(basis.RowRange(0, rank), weights.AsSpan(0, rank), inside);
                TensorPrimitives.Subtract(row, inside, row);
            }

            double remaining = TensorPrimitives.Norm<double>(row);
            if (remaining > 1e-12 * length)
            {
                TensorPrimitives.Divide(row, remaining, row);
                rank++;
            }
        }

        return new Matrix<double>(basis.Data[..(rank * dimension)], rank, dimension);
    }
}
