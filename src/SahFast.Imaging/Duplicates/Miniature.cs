using System.Drawing;

namespace SahFast.Imaging.Duplicates;

/// <summary>A photo's brightness on a small square grid, whatever its shape.</summary>
internal sealed class Miniature
{
    public const int Side = 96, CoarseSide = 16;

    public Miniature(RgbImage picture)
    {
        Fine = Brightness(picture.Resize(Size));
        Coarse = Brightness(picture.Resize(new Size(CoarseSide, CoarseSide)));
    }

    public static Size Size => new(Side, Side);

    public byte[] Fine { get; }

    public byte[] Coarse { get; }

    private static byte[] Brightness(RgbImage picture) =>
        Array.ConvertAll(picture.Packed.ToArray(),
            pixel => (byte)(((77 * (byte)pixel) + (150 * (byte)(pixel >> 8)) + (29 * (byte)(pixel >> 16)) + 128) >> 8));
}
