using SahFast.LinearAlgebra;
using SahFast.Models;

namespace SahFast.Hashing.Quantizing;

/// <summary>
/// The points W₂b, and how a residual finds its own. Errors are weighed by a matrix M that training chose, and the B-step needs
/// only W₂ᵀM. What encoding alone needs is built on first use, so that a search loads its model quickly.
/// </summary>
internal sealed class BitCoder
{
    private const int MaxSweeps = 1024;
    private readonly Matrix<float> _weighted;
    private readonly Lazy<(AffineMap Fields, Annealer Annealer, AffineMap Points)> _maps;

    /// <param name="weighted">W₂ᵀM, L×D.</param>
    /// <param name="weights">W₂, D×L.</param>
    /// <param name="unit">The length that a residual is brought to before the B-step.</param>
    /// <param name="sweeps">How many soft sweeps the B-step makes.</param>
    public BitCoder(Matrix<float> weighted, Matrix<float> weights, float unit, int sweeps)
    {
        _weighted = weighted;
        Decoder = new Decoder(weights, new float[weights.Rows]);
        Unit = unit;
        Sweeps = sweeps;
        _maps = new(() =>
        {
            var gram = new Matrix<float>(weighted.Rows, weighted.Rows);
            Gemm.Multiply<float>(1, weighted, Op.None, weights, Op.None, 0, gram, new Workspace(1));
            if (IsRounded)
            {
                // Sweeps need not settle on a matrix that is not symmetric.
                Syrk.MirrorLower<float>(gram);
            }

            return (new AffineMap(weighted, new float[weighted.Rows]), new Annealer(gram), new AffineMap(weights, Decoder.Bias));
        });
    }

    public Decoder Decoder { get; }

    public float Unit { get; }

    public int Sweeps { get; }

    private bool IsRounded { get; init; }

    public static BitCoder Load(ModelParts parts, Decoder decoder) => decoder.Bias.AsSpan().ContainsAnyExcept(0f)
        ? throw ModelParts.Damaged("c2 is not zero")
        : new BitCoder(
            parts.GetMatrix("weighted_W2", decoder.Weights.Columns, decoder.Weights.Rows),
            decoder.Weights,
            (float)parts.GetPositive("unit"),
            (int)parts.GetNumber("sweeps", 1, MaxSweeps))
        {
            IsRounded = parts.IsRounded("weighted_W2") && parts.IsRounded("W2"),
        };

    /// <summary>With matrices that can be stored in a byte an entry.</summary>
    public BitCoder Rounded() => new(ByteRows.Round(_weighted), ByteRows.Round(Decoder.Weights), Unit, Sweeps) { IsRounded = true };

    public void Store(ModelParts parts)
    {
        parts.Arrays["weighted_W2"] = _weighted;
        if (IsRounded)
        {
            parts.SetRounded("weighted_W2", _weighted);
            parts.SetRounded("W2", Decoder.Weights);
        }

        parts.Numbers["unit"] = Unit;
        parts.Numbers["sweeps"] = Sweeps;
    }

    /// <summary>Writes the bits of each target as ±1. A target has the length <see cref="Unit"/>.</summary>
    public void Encode(ReadOnlySpan<float> targets, Span<float> signs, ref float[] scratch)
    {
        _maps.Value.Fields.Apply(targets, signs);
        _maps.Value.Annealer.Solve(signs, Sweeps, ref scratch);
    }

    public void Decode(ReadOnlySpan<float> signs, Span<float> points) => _maps.Value.Points.Apply(signs, points);
}
