using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
using SahFast.Bits;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>
/// The samples' codes B, and BX, the only product of the two that ITQ and RBA need. The B-step changes BX only
/// where bits flip. X is the centred samples.
/// </summary>
internal sealed class CodedSamples
{
    // A block's rows and scores stay in the L2 cache. A stripe is one task, and one term of the ordered sum.
    private const int BlockSamples = 192;
    private const int MaxStripeBlocks = 6;
    private const int StripesWanted = 32;

    // Not a power of two, so that a column's scores fall in different cache sets.
    private const int ScoreStride = BlockSamples + 16;

    private readonly Workspace _workspace;
    private readonly Scratch?[] _scratch;
    private readonly Matrix<float>?[] _crossChanges;
    private readonly int _stripeSamples;

    /// <summary>Starts from the codes that <paramref name="hasher"/> gives.</summary>
    public CodedSamples(Samples samples, Hasher hasher, Workspace workspace)
    {
        (Samples, _workspace) = (samples, workspace);
        Codes = new BitMatrix(hasher.Bits, samples.Count);
        Cross = new Matrix<double>(hasher.Bits, samples.Dimension);
        _scratch = new Scratch[workspace.Workers.Count];
        _crossChanges = new Matrix<float>[workspace.Workers.Slots()];
        _stripeSamples = BlockSamples * Math.Clamp(samples.Count / BlockSamples / StripesWanted, 1, MaxStripeBlocks);
        ForEachBlock((block, scratch) => Assign(block, hasher, scratch), crossWeight: 1);
    }

    public Samples Samples { get; }

    /// <summary>B, L×m.</summary>
    public BitMatrix Codes { get; }

    /// <summary>BX, L×D.</summary>
    public Matrix<double> Cross { get; }

    /// <summary>BBᵀ.</summary>
    public Matrix<double> Gram() => new(Codes.Gram(_workspace.Workers), Codes.Rows, Codes.Rows);

    /// <summary>B ← sgn(A·Xᵀ), ITQ's step.</summary>
    public void Quantize(Matrix<float> weights) =>
        ForEachBlock((block, scratch) => Descend(block, weights, coupling: null, scratch), crossWeight: 2);

    /// <summary>
    /// RBA's B-step, row by row: bₖ ← sgn(qₖ − Σⱼ≠ₖ Gₖⱼ·bⱼ), with Q = A·Xᵀ + a·1ᵀ.
    /// </summary>
    public void Improve(Matrix<float> weights, BitCoupling coupling) =>
        ForEachBlock((block, scratch) => Descend(block, weights, coupling, scratch), crossWeight: 2);

    private void ForEachBlock(Action<Block, Scratch> process, double crossWeight) => _workspace.Workers.Reduce(
        Shapes.DivideUp(Samples.Count, _stripeSamples),
        (stripe, worker, slot) =>
        {
            Scratch scratch = _scratch[worker] ??= new Scratch(Codes.Rows, _workspace.ForWorker(worker));
            scratch.CrossChange = _crossChanges[slot] ??= new Matrix<float>(Codes.Rows, Samples.Dimension);
            Array.Clear(scratch.CrossChange.Data);
            int end = (int)Math.Min(Samples.Count, (stripe + 1L) * _stripeSamples);
            for (int first = stripe * _stripeSamples; first < end; first += BlockSamples)
            {
                process(new Block(first, Math.Min(BlockSamples, end - first)), scratch);
            }
        },
        slot => RowKernels.AddWidened(crossWeight, _crossChanges[slot]!.Data, Cross.Data));

    [MethodImpl(Simd.Hot)]
    private void Assign(Block block, Hasher hasher, Scratch scratch)
    {
        int bits = Codes.Rows;
        Span<float> outputs = scratch.Scores.Data.AsSpan(0, block.Count * bits);
        hasher.Project(Samples.Raw(block.First, block.Count), outputs, ref scratch.Rows);
        for (int bit = 0; bit < bits; bit++)
        {
            Span<ulong> words = Words(bit, block);
            for (int sample = 0; sample < block.Count; sample++)
            {
                words[sample >> 6] |= (outputs[(sample * bits) + bit] >= 0 ? 1UL : 0) << sample;
            }
        }

        ReadOnlySpan2D<float> rows = Samples.Centered(block.First, block.Count, ref scratch.Rows);
        Gemm.Multiply<float>(1, Unpack(block, scratch), Op.None, rows, Op.None, 1, scratch.CrossChange, scratch.Workspace);
    }

    private void Descend(Block block, Matrix<float> weights, BitCoupling? coupling, Scratch scratch)
    {
        ReadOnlySpan2D<float> rows = Samples.Centered(block.First, block.Count, ref scratch.Rows);
        Span2D<float> scores = scratch.Scores.Span.Slice(0, 0, Codes.Rows, block.Count);
        Gemm.Multiply<float>(1, weights, Op.None, rows, Op.Transpose, 0, scores, scratch.Workspace);
        if (coupling is not null)
        {
            Gemm.Multiply<float>(-1, coupling.OffDiagonal, Op.None, Unpack(block, scratch), Op.None, 1, scores, scratch.Workspace);
            for (int bit = 0; bit < Codes.Rows; bit++)
            {
                TensorPrimitives.Add(scores.GetRowSpan(bit), coupling.Bias[bit], scores.GetRowSpan(bit));
            }
        }

        Sweep(block, rows, coupling, scratch);
    }

    /// <summary>Sets each row of B in turn to the signs of its scores, 64 samples at a time.</summary>
    [MethodImpl(Simd.Hot)]
    private void Sweep(Block block, ReadOnlySpan2D<float> rows, BitCoupling? coupling, Scratch scratch)
    {
        for (int bit = 0; bit < Codes.Rows; bit++)
        {
            Span<ulong> words = Words(bit, block);
            Span<float> crossChange = scratch.CrossChange.Row(bit);
            for (int word = 0; word < words.Length; word++)
            {
                ulong signs = SignBits.ToWord(scratch.Scores.Row(bit).Slice(word * 64, Math.Min(64, block.Count - (word * 64))));
                for (ulong flips = signs ^ words[word]; flips != 0; flips &= flips - 1)
                {
                    int lane = BitOperations.TrailingZeroCount(flips);
                    float sign = ((int)((signs >> lane) & 1) * 2) - 1;
                    RowKernels.AddScaled(sign, rows.GetRowSpan((word * 64) + lane), crossChange);
                    if (coupling is not null)
                    {
                        AddScaledToColumn(coupling.OffDiagonal.Row(bit), -2 * sign, scratch.Scores.Data.AsSpan((word * 64) + lane));
                    }
                }

                words[word] = signs;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddScaledToColumn(ReadOnlySpan<float> values, float factor, Span<float> column)
    {
        for (int at = 0; at < values.Length; at++)
        {
            column[at * ScoreStride] += factor * values[at];
        }
    }

    [MethodImpl(Simd.Hot)]
    private Span2D<float> Unpack(Block block, Scratch scratch)
    {
        Span<float> signs = scratch.Signs;
        for (int bit = 0; bit < Codes.Rows; bit++)
        {
            ReadOnlySpan<ulong> words = Words(bit, block);
            for (int first = 0; first < block.Count; first += 64)
            {
                SignBits.FromWord(words[first / 64], signs.Slice((bit * block.Count) + first, Math.Min(64, block.Count - first)));
            }
        }

        return signs.AsMatrix(Codes.Rows, block.Count);
    }

    private Span<ulong> Words(int bit, Block block) => Codes.Row(bit).Slice(block.First / 64, (block.Count + 63) / 64);

    private readonly record struct Block(int First, int Count);

    private sealed class Scratch(int bits, Workspace workspace)
    {
        public float[] Rows = [];

        public Workspace Workspace { get; } = workspace;

        public Matrix<float> Scores { get; } = new(bits, ScoreStride);

        public float[] Signs { get; } = new float[bits * BlockSamples];

        /// <summary>What the stripe in hand adds to BX.</summary>
        public Matrix<float> CrossChange { get; set; } = new(0, 0);
    }
}

/// <summary>What ties a sample's bits together in the B-step.</summary>
/// <param name="OffDiagonal">G = W₂ᵀW₂ with a zero diagonal.</param>
/// <param name="Bias">The constant part of Q, a value a bit.</param>
internal sealed record BitCoupling(Matrix<float> OffDiagonal, float[] Bias);
