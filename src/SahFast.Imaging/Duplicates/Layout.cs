using System.Drawing;
using System.Numerics.Tensors;

namespace SahFast.Imaging.Duplicates;

/// <summary>Describes where a picture is light and dark, by the steps between the cells of an 8×8 grid, as a unit vector.</summary>
internal static class Layout
{
    public const int Side = 8, Length = 2 * Side * (Side - 1), CodeBytes = 16;

    public static float[] Of(GreyImage picture, RectangleF box) => OfGrid(Grid(picture, box));

    /// <summary>The layouts of a picture under each of <see cref="Symmetry.All"/>.</summary>
    public static float[][] OfEachTurn(GreyImage picture)
    {
        GreyImage grid = Grid(picture, GreyImage.Whole);
        return Array.ConvertAll(Symmetry.All, symmetry => OfGrid(symmetry.Apply(grid)));
    }

    public static float[] OfGrid(GreyImage grid)
    {
        // Large steps count little more than small ones, so that a caption or a sticker spoils only its own cells.
        static float Squash(float step) => step / (Math.Abs(step) + 6);

        var layout = new float[Length];
        float[] cells = grid.Values;
        int at = 0;
        for (int line = 0; line < Side; line++)
        {
            for (int cell = 0; cell < Side - 1; cell++)
            {
                layout[at++] = Squash(cells[(line * Side) + cell + 1] - cells[(line * Side) + cell]);
                layout[at++] = Squash(cells[((cell + 1) * Side) + line] - cells[(cell * Side) + line]);
            }
        }

        TensorPrimitives.Divide(layout, TensorPrimitives.Norm<float>(layout) + 1e-6f, layout);
        return layout;
    }

    /// <summary>The signs of a layout, for a Hamming search.</summary>
    public static byte[] Code(float[] layout)
    {
        var code = new byte[CodeBytes];
        for (int bit = 0; bit < Length; bit++)
        {
            // Not zero, about which the steps of a flat area scatter.
            code[bit / 8] |= (byte)(layout[bit] > 0.01f ? 1 << (bit % 8) : 0);
        }

        return code;
    }

    private static GreyImage Grid(GreyImage picture, RectangleF box) => picture.Crop(box, new Size(Side, Side));
}
