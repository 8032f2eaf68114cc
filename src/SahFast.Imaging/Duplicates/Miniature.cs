using System.Drawing;
using System.Numerics.Tensors;

namespace SahFast.Imaging.Duplicates;

/// <summary>A box of a photo on a small square grid, whatever its shape.</summary>
internal sealed class Miniature
{
    /// <summary>The longer side at which a photo is read for its miniatures.</summary>
    public const int SourceSide = 320;

    private const int Side = 48;

    private readonly byte[] _values = new byte[Side * Side];

    public Miniature(GreyImage picture, RectangleF box)
    {
        Box = box;
        TensorPrimitives.ConvertSaturating<float, byte>(picture.Crop(box, new Size(Side, Side)).Values, _values);
    }

    public RectangleF Box { get; }

    /// <summary>Whether what lies outside a copy, after a turn, is mostly of two plain tones, as a bar with a caption is.</summary>
    public bool IsPlainAround(Symmetry symmetry, RectangleF copy)
    {
        const float PlainShare = 0.6f;
        IEnumerable<int> outside = symmetry.Apply(ToImage()).Values
            .Where((_, at) => !copy.Contains(((at % Side) + 0.5f) / Side, ((at / Side) + 0.5f) / Side)).Select(tone => (int)(tone + 2) / 4);
        int[] counts = [.. outside.CountBy(tone => tone).Select(tone => tone.Value).OrderDescending()];
        return counts.Take(2).Sum() > PlainShare * counts.Sum();
    }

    public GreyImage ToImage()
    {
        var picture = new GreyImage(Side, Side);
        TensorPrimitives.ConvertTruncating<byte, float>(_values, picture.Values);
        return picture;
    }
}
