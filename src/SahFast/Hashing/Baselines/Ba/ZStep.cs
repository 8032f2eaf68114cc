using System.Numerics.Tensors;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Baselines.Ba;

/// <summary>
/// BA's code step: for each sample, the b in {−1, 1}ᴸ that minimises ‖x − Wb − c‖² + μ·Hamming(b, h), where h is the encoder's code.
/// That is bᵀAb − 2tᵀb and a constant, with A = WᵀW + (μ/4)I and t = Wᵀ(x − c) + (μ/4)h.
/// </summary>
internal sealed class ZStep(Matrix<float> samples, Workspace workspace)
{
    private const int MaxEnumeratedBits = 15;
    private const int BlockRows = 96;

    private readonly float[][] _scratch = [.. Enumerable.Repeat<float[]>([], workspace.Workers.Count)];
    private Matrix<float>? _relaxed;

    /// <param name="decoder">Wᵀ, a row for each bit, with c as one more row.</param>
    /// <param name="encoded">h, a row of ±1 for each sample.</param>
    /// <param name="mu">The weight of one bit's disagreement with h.</param>
    public Matrix<float> Solve(Matrix<float> decoder, Matrix<float> encoded, double mu)
    {
        int bits = encoded.Columns;
        float pull = (float)(mu / 4);
        var a = new Matrix<float>(bits, bits);
        Gemm.Multiply<float>(1, decoder.RowRange(0, bits), Op.None, decoder.RowRange(0, bits), Op.Transpose, 0, a, workspace);
        for (int bit = 0; bit < bits; bit++)
        {
            a[bit, bit] += pull;
        }

        Matrix<float> targets = Targets(decoder, encoded, pull);
        return bits <= MaxEnumeratedBits ? Enumerate(a, targets) : Relax(a, targets, _relaxed ??= encoded.Clone());
    }

    private Matrix<float> Targets(Matrix<float> decoder, Matrix<float> encoded, float pull)
    {
        int bits = encoded.Columns;
        Matrix<float> targets = encoded.Clone();
        Gemm.Multiply<float>(1, samples, Op.None, decoder.RowRange(0, bits), Op.Transpose, pull, targets, workspace);
        var shift = new float[bits];
        Gemv.Multiply<float>(decoder.RowRange(0, bits), decoder.Row(bits), shift);
        for (int sample = 0; sample < targets.Rows; sample++)
        {
            TensorPrimitives.Subtract(targets.Row(sample), shift, targets.Row(sample));
        }

        return targets;
    }

    private Matrix<float> Enumerate(Matrix<float> a, Matrix<float> targets)
    {
        var enumeration = new CodeEnumeration(a);
        var codes = new Matrix<float>(targets.Rows, targets.Columns);
        ForBlocks((first, count, _) =>
        {
            for (int sample = first; sample < first + count; sample++)
            {
                enumeration.Solve(targets.Row(sample), codes.Row(sample));
            }
        });
        return codes;
    }

    private Matrix<float> Relax(Matrix<float> a, Matrix<float> targets, Matrix<float> relaxed)
    {
        var relaxation = new CodeRelaxation(a, workspace);
        var codes = new Matrix<float>(targets.Rows, targets.Columns);
        ForBlocks((first, count, worker) =>
        {
            Range block = (first * a.Rows)..((first + count) * a.Rows);
            relaxation.Solve(targets.Data.AsSpan(block), relaxed.Data.AsSpan(block), codes.Data.AsSpan(block), ref _scratch[worker],
                workspace.ForWorker(worker));
        });
        return codes;
    }

    private void ForBlocks(Action<int, int, int> solve) => workspace.Workers.For(
        Shapes.DivideUp(samples.Rows, BlockRows),
        (block, worker) => solve(block * BlockRows, Math.Min(BlockRows, samples.Rows - (block * BlockRows)), worker));
}
