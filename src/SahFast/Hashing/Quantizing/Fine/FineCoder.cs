using System.Buffers;
using System.Numerics.Tensors;
using SahFast.LinearAlgebra;
using SahFast.Models;

namespace SahFast.Hashing.Quantizing;

/// <summary>
/// The finer code, which stands in for a kept vector. It holds the coordinates c, on axes A, of what an item's bits leave of its
/// residual, so that the residual is about Gain·s·W₂b + Aᵀc. Both matrices count as rounded to bytes, which is how a search reads them.
/// A code is that of <see cref="FineLevels"/>, and then the item's constant K as a float.
/// </summary>
internal sealed class FineCoder
{
    private readonly Lazy<AffineMap> _analysis;
    private readonly Lazy<(AffineMap Bits, AffineMap Coordinates)> _synthesis;

    /// <param name="decoder">W₂.</param>
    /// <param name="axes">A, rounded, one axis a row.</param>
    /// <param name="levels">For those axes.</param>
    public FineCoder(Decoder decoder, Matrix<float> axes, FineLevels levels)
    {
        Axes = axes;
        Levels = levels;
        _analysis = new(() => new AffineMap(AnalysisOf(axes), new float[axes.Rows]));
        _synthesis = new(() => (RoundedDecoder(decoder), new AffineMap(axes.Transposed(), decoder.Bias)));
    }

    public Matrix<float> Axes { get; }

    public FineLevels Levels { get; }

    public int Bytes => Levels.Bytes + sizeof(float);

    /// <summary>Takes back the stretch of the items' scales.</summary>
    public required float Gain { get; init; }

    /// <summary>Where a near query lies. Its stretch is not used.</summary>
    public required Correction Lean { get; init; }

    /// <summary>The usual error of a query's product with a near item, in working space; under the dot product, for a unit query.</summary>
    public required float Blur { get; init; }

    /// <summary>The share of ten true neighbours that is lost when every item is ranked by this code.</summary>
    public required double OwnLoss { get; init; }

    /// <summary>The same for the earlier codes, if its items' vectors were decoded from those.</summary>
    public required double PastLoss { get; init; }

    public double Loss => double.Hypot(OwnLoss, PastLoss);

    /// <summary>Null for a model that has no finer code.</summary>
    public static FineCoder? Load(ModelParts parts, Decoder decoder)
    {
        if (!parts.Arrays.TryGetValue("fine_axes", out Matrix<float>? axes))
        {
            return null;
        }

        int groups = Math.Clamp(axes.Rows / FineLevels.GroupAxes, 1, Shapes.DivideUp(decoder.Weights.Rows, FineLevels.GroupAxes));
        axes = parts.GetMatrix("fine_axes", groups * FineLevels.GroupAxes, decoder.Weights.Rows);
        return new FineCoder(decoder, axes, FineLevels.Load(parts, groups))
        {
            Gain = (float)parts.GetNumber("fine_gain", 0, 8),
            Lean = new Correction(0, (float)parts.GetNumber("fine_pull", -8, 8), (float)parts.GetNumber("fine_shrink", -8, 8)),
            Blur = (float)parts.GetNumber("fine_error", 0, float.MaxValue),
            OwnLoss = parts.GetNumber("fine_loss", 0, 1),
            PastLoss = parts.Numbers.ContainsKey("fine_past_loss") ? parts.GetNumber("fine_past_loss", 0, 1) : 0,
        };
    }

    /// <summary>b to W₂b, with the columns of W₂ rounded.</summary>
    public static AffineMap RoundedDecoder(Decoder decoder) => new(ByteRows.Round(decoder.Weights.Transposed()).Transposed(), decoder.Bias);

    /// <summary>A point to its coordinates. Rounding leaves the axes slightly askew, and one of Newton's steps makes up for that.</summary>
    public static Matrix<float> AnalysisOf(Matrix<float> axes)
    {
        var workspace = new Workspace(1);
        var overlaps = new Matrix<float>(axes.Rows, axes.Rows);
        Matrix<float> inverse = axes.Clone();
        Gemm.Multiply<float>(1, axes, Op.None, axes, Op.Transpose, 0, overlaps, workspace);
        Gemm.Multiply<float>(-1, overlaps, Op.None, axes, Op.None, 2, inverse, workspace);
        return inverse;
    }

    public void Store(ModelParts parts)
    {
        parts.SetRounded("fine_axes", Axes);
        parts.Numbers["fine_gain"] = Gain;
        parts.Numbers["fine_pull"] = Lean.Pull;
        parts.Numbers["fine_shrink"] = Lean.Shrink;
        parts.Numbers["fine_error"] = Blur;
        parts.Numbers["fine_loss"] = OwnLoss;
        if (PastLoss > 0)
        {
            parts.Numbers["fine_past_loss"] = PastLoss;
        }

        Levels.Store(parts);
    }

    public void DecodeBits(ReadOnlySpan<float> signs, Span<float> points) => _synthesis.Value.Bits.Apply(signs, points);

    public void ToCoordinates(ReadOnlySpan<float> points, Span<float> coordinates) => _analysis.Value.Apply(points, coordinates);

    public void ToPoints(ReadOnlySpan<float> coordinates, Span<float> points) => _synthesis.Value.Coordinates.Apply(coordinates, points);

    /// <summary>Writes the residual that an item's two codes and its scale s stand for.</summary>
    public void Decode(ReadOnlySpan<byte> bits, float scale, ReadOnlySpan<byte> code, Span<float> residual)
    {
        float[] rented = ArrayPool<float>.Shared.Rent(_synthesis.Value.Bits.Inputs + Axes.Rows + Axes.Columns);
        Span<float> signs = rented.AsSpan(0, _synthesis.Value.Bits.Inputs);
        Span<float> coordinates = rented.AsSpan(signs.Length, Axes.Rows);
        Span<float> coarse = rented.AsSpan(signs.Length + Axes.Rows, Axes.Columns);
        for (int bit = 0; bit < signs.Length; bit++)
        {
            signs[bit] = (((bits[bit >> 3] >> (~bit & 7)) & 1) * 2) - 1;
        }

        Levels.Decode(code, coordinates);
        DecodeBits(signs, coarse);
        ToPoints(coordinates, residual);
        TensorPrimitives.MultiplyAdd(coarse, Gain * scale, residual[..coarse.Length], residual);
        ArrayPool<float>.Shared.Return(rented);
    }
}
