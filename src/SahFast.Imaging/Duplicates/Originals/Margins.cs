using System.Drawing;

namespace SahFast.Imaging.Duplicates;

/// <summary>What one copy shows beyond the other's sides. A later value outranks an earlier.</summary>
internal enum Margin
{
    None,

    /// <summary>Plain, and no different from what lies within: a clear sky, or more white around a page.</summary>
    Blank,

    /// <summary>Plain, and begun abruptly: a frame, a bar or a caption.</summary>
    Border,
    Picture,
}

internal static class Margins
{
    private const int Places = 160, Depths = 12;
    private const float LeastShare = 0.006f, PlainShare = 0.7f;

    /// <summary>The margin of ours.</summary>
    public static Margin Of(PixelPair pair)
    {
        RectangleF shared = Overlay.Into(Overlay.Inverse(new RectangleF(0, 0, pair.Ours.Width, pair.Ours.Height)), pair.Shared);
        return pair.IsSameFrame ? Margin.None : Symmetry.All.Where(turn => turn.Transpose ? !turn.MirrorX : !turn.MirrorY)
            .Max(turn => OnTheLeft(pair.Ours.Turned(turn), turn.Apply(shared), pair.IsSameScale));
    }

    private static Margin OnTheLeft(Luma picture, RectangleF shared, bool isExact)
    {
        int seam = (int)MathF.Round(shared.Left * picture.Width), blur = isExact ? 1 : 2 + (picture.Width / 500);
        if (seam <= blur || shared.Left < LeastShare || seam + (3 * blur) >= picture.Width)
        {
            return Margin.None;
        }

        int[] rows =
            [.. Enumerable.Range(0, Places).Select(at => (int)((shared.Top + (shared.Height * (at + 0.5f) / Places)) * picture.Height))];
        int outside = seam - blur - 1, inside = seam + blur;
        double Across(int from, int to) => rows.Average(y => Math.Abs(picture[from, y] - picture[to, y]));
        double Along(int x) => rows.Zip(rows.Skip(1)).Average(step => Math.Abs(picture[x, step.First] - picture[x, step.Second]));

        IEnumerable<float> band =
            from y in rows from depth in Enumerable.Range(0, Depths) select (float)picture[outside * depth / Depths, y];
        bool isAbrupt = Across(outside, inside) > 3 + (2.5 * Across(inside, inside + (2 * blur)))
            || Along(inside) > 2 + (3 * Along(outside));
        float plain = Tones.PlainShare(band, commonest: 3);
        return isAbrupt && plain > PlainShare / 2 ? Margin.Border : plain > PlainShare ? Margin.Blank : Margin.Picture;
    }
}
