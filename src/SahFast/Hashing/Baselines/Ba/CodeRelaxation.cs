using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Baselines.Ba;

/// <summary>
/// A local minimum of bᵀAb − 2tᵀb over b in {−1, 1}ᴸ, for long codes: the minimum over [−1, 1]ᴸ by ADMM, rounded greedily
/// bit by bit, then single flips until none helps.
/// </summary>
internal sealed class CodeRelaxation
{
    private const int MaxIterations = 1000;
    private const int MaxSweeps = 100;

    // BA's 10⁻⁴ is for codes in [0, 1].
    private const float Tolerance = 2e-4f;

    private readonly Matrix<float> _a;
    private readonly Matrix<float> _inverse;
    private readonly float _penalty;

    public CodeRelaxation(Matrix<float> a, Workspace workspace)
    {
        int bits = a.Rows;
        var values = new double[bits];
        var vectors = new Matrix<double>(bits, bits);
        SymmetricEigen.Decompose<double>(a.ToDouble(), values, vectors, workspace);

        // ADMM converges fastest at the geometric mean of the extreme eigenvalues; the floor is for a singular decoder.
        double penalty = Math.Sqrt(values[0] * Math.Max(values[^1], 1e-4 * values[0]));
        for (int row = 0; row < bits; row++)
        {
            TensorPrimitives.Divide(vectors.Row(row), Math.Sqrt(values[row] + penalty), vectors.Row(row));
        }

        var inverse = new Matrix<double>(bits, bits);
        Gemm.Multiply<double>(1, vectors, Op.Transpose, vectors, Op.None, 0, inverse, workspace);
        (_a, _inverse, _penalty) = (a, inverse.ToSingle(), (float)penalty);
    }

    /// <summary>Solves a block of samples, a row each. <paramref name="relaxed"/> is the start, and receives the relaxed minimum.</summary>
    public void Solve(ReadOnlySpan<float> targets, Span<float> relaxed, Span<float> codes, ref float[] scratch, Workspace own)
    {
        int bits = _a.Rows, count = targets.Length / bits;
        Span<float> buffers = Buffers.Take(ref scratch, 3 * targets.Length);
        Span<float> gradients = buffers[..targets.Length];
        Relax(targets, relaxed, buffers, own);
        relaxed.CopyTo(codes);
        Gradients(targets, codes, gradients, own);
        for (int sample = 0; sample < count; sample++)
        {
            Round(codes.Slice(sample * bits, bits), gradients.Slice(sample * bits, bits));
        }
    }

    private void Gradients(ReadOnlySpan<float> targets, ReadOnlySpan<float> codes, Span<float> gradients, Workspace own)
    {
        int bits = _a.Rows, count = targets.Length / bits;
        targets.CopyTo(gradients);
        Gemm.Multiply<float>(1, codes.AsMatrix(count, bits), Op.None, _a, Op.None, -1, gradients.AsMatrix(count, bits), own);
    }

    private void Relax(ReadOnlySpan<float> targets, Span<float> boxed, Span<float> buffers, Workspace own)
    {
        int bits = _a.Rows, length = targets.Length, count = length / bits;
        Span<float> duals = buffers[..length], right = buffers.Slice(length, length), free = buffers[(2 * length)..];

        // At a minimum the duals are the scaled gradient, so this keeps a good start good.
        Gradients(targets, boxed, duals, own);
        TensorPrimitives.Divide(duals, -_penalty, duals);
        for (int iteration = 0; iteration < MaxIterations; iteration++)
        {
            TensorPrimitives.Subtract(boxed, duals, right);
            TensorPrimitives.MultiplyAdd(right, _penalty, targets, right);
            Gemm.Multiply<float>(1, right.AsMatrix(count, bits), Op.None, _inverse, Op.None, 0, free.AsMatrix(count, bits), own);
            TensorPrimitives.Add(free, duals, duals);

            // Both the primal and the dual residual vanish with this change.
            TensorPrimitives.Subtract(free, boxed, right);
            TensorPrimitives.Clamp(duals, -1f, 1f, boxed);
            TensorPrimitives.Subtract(duals, boxed, duals);
            if (iteration % 4 == 3 && Math.Abs(TensorPrimitives.MaxMagnitude<float>(right)) < Tolerance)
            {
                return;
            }
        }
    }

    // The first sweep rounds and the later ones flip: each sets a bit to its better value, given the others as they stand.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Round(Span<float> code, Span<float> gradient)
    {
        bool changed = true;
        for (int sweep = 0; changed && sweep <= MaxSweeps; sweep++)
        {
            changed = false;
            for (int bit = 0; bit < code.Length; bit++)
            {
                float better = gradient[bit] < _a[bit, bit] * code[bit] ? 1 : -1;
                if (better != code[bit])
                {
                    TensorPrimitives.MultiplyAdd(_a.Row(bit), better - code[bit], gradient, gradient);
                    (code[bit], changed) = (better, true);
                }
            }
        }
    }
}
