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

    public GreyImage ToImage()
    {
        var picture = new GreyImage(Side, Side);
        TensorPrimitives.ConvertTruncating<byte, float>(_values, picture.Values);
        return picture;
    }
}
