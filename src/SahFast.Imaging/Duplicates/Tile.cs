using System.Drawing;
using System.Numerics.Tensors;

namespace SahFast.Imaging.Duplicates;

/// <summary>What a small square of two aligned pictures says about them.</summary>
/// <param name="Agreement">The correlation of their gradients, along the axis that agrees less. Two flat tiles agree.</param>
/// <param name="Weight">From 0, where either is flat, to 1, where both have clear detail.</param>
/// <param name="Slip">Grows with a shift of one against the other, and little with noise.</param>
/// <param name="Inked">How many of the two have strong edges.</param>
/// <param name="IsPrint">Whether both are thin strokes on the same plain ground.</param>
internal readonly record struct Tile(float Agreement, float Weight, float Slip, int Inked, bool IsPrint)
{
    // Mean squares of the step between neighbours: what compression adds, what is clearly detail, and what is an edge.
    private const float Noise = 4, Detail = 30, Ink = 150;
    private const float GroundTolerance = 5, GroundShare = 0.3f, SameGround = 40, Thinness = 0.45f;

    /// <summary>The tiles of two pictures of one size, but for the outermost cells, which may hold the edge of a frame.</summary>
    public static IEnumerable<Tile> Covering(GreyImage one, GreyImage other)
    {
        const int Margin = 2, TilesASide = 20;
        int side = Math.Clamp((int)Math.Sqrt(one.Values.Length) / TilesASide, 6, 16);
        var inner = new Size(one.Width - (2 * Margin), one.Height - (2 * Margin));
        int rows = inner.Height / side, columns = inner.Width / side;
        int Top(int row) => Margin + (row * inner.Height / rows);
        int Left(int column) => Margin + (column * inner.Width / columns);

        return
            from row in Enumerable.Range(0, rows)
            from column in Enumerable.Range(0, columns)
            select Of(one, other, Rectangle.FromLTRB(Left(column), Top(row), Left(column + 1), Top(row + 1)));
    }

    private static Tile Of(GreyImage one, GreyImage other, Rectangle box)
    {
        Moments across = Moments.Of(one, other, box, 1);
        Moments down = Moments.Of(one, other, box, one.Width);
        float ours = across.Ours + down.Ours;
        float theirs = across.Theirs + down.Theirs;
        float weaker = Math.Min(ours, theirs);

        // An axis with a small share of the detail is not held against the other.
        float floor = Noise + (0.03f * weaker);
        return new Tile(
            Math.Min(across.Correlation(floor), down.Correlation(floor)),
            weaker / (weaker + Detail),
            float.Hypot(across.Skew, down.Skew) / (MathF.Sqrt(ours * theirs) + Noise),
            (ours > Ink ? 1 : 0) + (theirs > Ink ? 1 : 0),
            weaker > Ink && Math.Abs(Paper(one, box, ours) - Paper(other, box, theirs)) < SameGround);
    }

    // The tone that much of the tile has, if the rest is strokes: they have more edge for their contrast than shapes do. Otherwise NaN.
    private static float Paper(GreyImage picture, Rectangle box, float edges)
    {
        Span<float> tones = stackalloc float[box.Width * box.Height];
        for (int y = 0; y < box.Height; y++)
        {
            picture.Row(box.Y + y).Slice(box.X, box.Width).CopyTo(tones[(y * box.Width)..]);
        }

        if (edges < Thinness * MathF.Pow(TensorPrimitives.StdDev<float>(tones), 2))
        {
            return float.NaN;
        }

        tones.Sort();
        int run = (int)(GroundShare * tones.Length);
        for (int start = tones.Length - 1 - run; start >= 0; start--)
        {
            if (tones[start + run] - tones[start] < GroundTolerance)
            {
                return tones[start];
            }
        }

        return float.NaN;
    }

    /// <summary>Mean products of the steps along one axis: each with itself, with the other's, and with the other's step before.</summary>
    private readonly record struct Moments(float Ours, float Theirs, float Product, float Skew)
    {
        public static Moments Of(GreyImage one, GreyImage other, Rectangle box, int stride)
        {
            float[] first = one.Values, second = other.Values;
            float ours = 0, theirs = 0, product = 0, skew = 0;
            for (int y = box.Top; y < box.Bottom; y++)
            {
                for (int at = (y * one.Width) + box.Left; at < (y * one.Width) + box.Right; at++)
                {
                    float a = first[at + stride] - first[at];
                    float b = second[at + stride] - second[at];
                    ours += a * a;
                    theirs += b * b;
                    product += a * b;
                    skew += (b * (first[at] - first[at - stride])) - (a * (second[at] - second[at - stride]));
                }
            }

            int count = box.Width * box.Height;
            return new Moments(ours / count, theirs / count, product / count, skew / count);
        }

        public float Correlation(float floor) => (Product + floor) / MathF.Sqrt((Ours + floor) * (Theirs + floor));
    }
}
