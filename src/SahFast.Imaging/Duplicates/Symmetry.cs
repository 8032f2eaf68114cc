using System.Drawing;

namespace SahFast.Imaging.Duplicates;

/// <summary>One of the eight turns and mirrors: mirrored along either axis, then transposed.</summary>
internal readonly record struct Symmetry(bool MirrorX, bool MirrorY, bool Transpose)
{
    public static Symmetry[] All { get; } =
        [.. Enumerable.Range(0, 8).Select(bits => new Symmetry((bits & 1) != 0, (bits & 2) != 0, (bits & 4) != 0))];

    /// <summary>Where a box of the unit square goes.</summary>
    public RectangleF Apply(RectangleF box)
    {
        float x = MirrorX ? 1 - box.Right : box.X;
        float y = MirrorY ? 1 - box.Bottom : box.Y;
        return Transpose ? new RectangleF(y, x, box.Height, box.Width) : new RectangleF(x, y, box.Width, box.Height);
    }

    public GreyImage Apply(GreyImage picture)
    {
        GreyImage turned = Transpose ? new(picture.Height, picture.Width) : new(picture.Width, picture.Height);
        float[] values = turned.Values;
        int stepX = Transpose ? turned.Width : 1;
        int stepY = Transpose ? 1 : turned.Width;
        int step = MirrorX ? -stepX : stepX;
        for (int y = 0; y < picture.Height; y++)
        {
            int at = (y * stepY) + (MirrorX ? (picture.Width - 1) * stepX : 0);
            foreach (float value in picture.Row(MirrorY ? picture.Height - 1 - y : y))
            {
                values[at] = value;
                at += step;
            }
        }

        return turned;
    }
}
