using System.Drawing;

namespace SahFast.Imaging.Duplicates;

/// <summary>Peels flat borders and bars off a picture.</summary>
internal static class Borders
{
    private const int MostLayers = 3, LeastSide = 12;
    private const float Tolerance = 6, StrayShare = 0.03f, LeastChange = 0.9f;

    /// <summary>
    /// The whole picture and what lies within each layer of border, outermost first. All are kept, since a clear sky is flat too.
    /// </summary>
    /// <param name="picture">The picture.</param>
    /// <param name="innermost">What lies within all layers, even those too thin to have a box of their own.</param>
    public static List<RectangleF> Boxes(GreyImage picture, out RectangleF innermost)
    {
        GreyImage columns = picture.Transposed();
        List<RectangleF> boxes = [GreyImage.Whole];
        var box = new Rectangle(0, 0, picture.Width, picture.Height);
        innermost = GreyImage.Whole;
        for (int layer = 0; layer < MostLayers; layer++)
        {
            (int top, int bottom) = Within(picture, box.Top, box.Bottom, box.Left..box.Right);
            (int left, int right) = Within(columns, box.Left, box.Right, top..bottom);
            box = Rectangle.FromLTRB(left, top, right, bottom);
            innermost = RectangleF.FromLTRB(
                (float)left / picture.Width, (float)top / picture.Height, (float)right / picture.Width, (float)bottom / picture.Height);
            if (innermost.Width * innermost.Height < LeastChange * boxes[^1].Width * boxes[^1].Height)
            {
                boxes.Add(innermost);
            }
        }

        return boxes;
    }

    /// <summary>Whether a copy leaves out a band on two opposite sides, and nothing but border on any side.</summary>
    public static bool Surround(RectangleF innermost, RectangleF copy)
    {
        // Compression roughens a frame's inner edge, so that it is measured too thin.
        const float Slack = 1.6f, Hair = 0.005f;
        float[] borders = Insets(innermost), bands = Insets(copy);
        return (Math.Min(bands[0], bands[1]) > Hair || Math.Min(bands[2], bands[3]) > Hair)
            && bands.Zip(borders).All(side => side.First <= (Slack * side.Second) + Hair);
    }

    private static float[] Insets(RectangleF box) => [box.Left, 1 - box.Right, box.Top, 1 - box.Bottom];

    private static (int First, int End) Within(GreyImage lines, int first, int end, Range part)
    {
        int before = Depth(lines, first, 1, end - first, part);
        int after = Depth(lines, end - 1, -1, end - first, part);
        return end - after - first - before >= LeastSide ? (first + before, end - after) : (first, end);
    }

    // The lines of the outermost one's tone, and the next, in which border and picture blend.
    private static int Depth(GreyImage lines, int outermost, int inward, int count, Range part)
    {
        float[] tones = lines.Row(outermost)[part].ToArray();
        Array.Sort(tones);
        int depth = 0;
        while (depth < count && IsFlat(lines.Row(outermost + (depth * inward))[part], tones[tones.Length / 2]))
        {
            depth++;
        }

        return depth == 0 ? 0 : depth + 1;
    }

    private static bool IsFlat(ReadOnlySpan<float> line, float tone)
    {
        int strays = 0;
        foreach (float value in line)
        {
            strays += Math.Abs(value - tone) > Tolerance ? 1 : 0;
        }

        return strays <= StrayShare * line.Length;
    }
}
