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
    public static List<RectangleF> Boxes(GreyImage picture)
    {
        GreyImage columns = picture.Transposed();
        List<RectangleF> boxes = [GreyImage.Whole];
        var box = new Rectangle(0, 0, picture.Width, picture.Height);
        for (int layer = 0; layer < MostLayers; layer++)
        {
            (int top, int bottom) = Within(picture, box.Top, box.Bottom, box.Left..box.Right);
            (int left, int right) = Within(columns, box.Left, box.Right, top..bottom);
            box = Rectangle.FromLTRB(left, top, right, bottom);
            var innermost = RectangleF.FromLTRB(
                (float)left / picture.Width, (float)top / picture.Height, (float)right / picture.Width, (float)bottom / picture.Height);
            if (innermost.Width * innermost.Height < LeastChange * boxes[^1].Width * boxes[^1].Height)
            {
                boxes.Add(innermost);
            }
        }

        return boxes;
    }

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
