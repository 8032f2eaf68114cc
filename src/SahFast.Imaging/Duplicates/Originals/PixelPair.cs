using System.Drawing;

namespace SahFast.Imaging.Duplicates;

/// <summary>Two copies at full size, turned alike.</summary>
/// <param name="Ours">The one in whose pixels every box here is given.</param>
/// <param name="Theirs">The other.</param>
/// <param name="Place">Where the other's sides lie.</param>
internal sealed record PixelPair(Luma Ours, Luma Theirs, RectangleF Place)
{
    // How far, as a share of a side, the alignment of the reduced pictures may be out.
    private const float Slack = 0.006f;

    /// <summary>Their pixels to one of ours.</summary>
    public SizeF Scale => new(Theirs.Width / Place.Width, Theirs.Height / Place.Height);

    public bool IsSameScale => Scale == new SizeF(1, 1);

    /// <summary>What both show.</summary>
    public RectangleF Shared => RectangleF.Intersect(Whole, Place);

    public bool IsSameFrame => Place == Whole;

    public PixelPair Swapped => new(Theirs, Ours, IsSameFrame ? new RectangleF(0, 0, Theirs.Width, Theirs.Height) : ToTheirs(Whole));

    private RectangleF Whole => new(0, 0, Ours.Width, Ours.Height);

    /// <summary>Makes exact a place, in shares of our sides, that is nearly the whole frame or a shift by whole pixels.</summary>
    public static PixelPair Of(Luma ours, Luma theirs, RectangleF place)
    {
        var pair = new PixelPair(ours, theirs, Overlay.Into(new RectangleF(0, 0, ours.Width, ours.Height), place));
        float[] misses = [place.Left, place.Top, place.Right - 1, place.Bottom - 1];
        bool isWhole = misses.All(miss => Math.Abs(miss) < Slack + (0.5f / Math.Min(theirs.Width, ours.Width)));
        bool isShifted = Math.Abs(pair.Scale.Width - 1) < 2 * Slack && Math.Abs(pair.Scale.Height - 1) < 2 * Slack;
        return isShifted && (ours.Width, ours.Height) != (theirs.Width, theirs.Height) ? pair.AtWholePixels()
            : isWhole ? pair with { Place = pair.Whole }
            : pair;
    }

    public RectangleF ToTheirs(RectangleF box) =>
        new((box.X - Place.X) * Scale.Width, (box.Y - Place.Y) * Scale.Height, box.Width * Scale.Width, box.Height * Scale.Height);

    /// <summary>About <paramref name="count"/> squares spread over what both show, with their corners on those of our blocks.</summary>
    public IEnumerable<Rectangle> Squares(int side, int count)
    {
        RectangleF shared = Shared;
        int stride = Luma.BlockSide * Math.Max(1, (int)Math.Sqrt(shared.Width * shared.Height / count / (Luma.BlockSide * Luma.BlockSide)));
        static int First(float edge, int corner) => corner + (Luma.BlockSide * (int)MathF.Ceiling((edge - corner) / Luma.BlockSide));
        for (int top = First(shared.Top, Ours.FirstBlock.Y); top + side <= shared.Bottom; top += stride)
        {
            for (int left = First(shared.Left, Ours.FirstBlock.X); left + side <= shared.Right; left += stride)
            {
                yield return new Rectangle(left, top, side, side);
            }
        }
    }

    /// <summary>The root of the mean squared difference, if the two have one size and frame. Otherwise infinity.</summary>
    public double Difference()
    {
        if (!IsSameFrame || !IsSameScale)
        {
            return double.PositiveInfinity;
        }

        long sum = 0;
        for (int y = 0; y < Ours.Height; y++)
        {
            for (int x = 0; x < Ours.Width; x++)
            {
                int gap = Ours[x, y] - Theirs[x, y];
                sum += gap * gap;
            }
        }

        return Math.Sqrt((double)sum / Ours.Width / Ours.Height);
    }

    private PixelPair AtWholePixels()
    {
        const int Reach = 3;
        var centred = Point.Round(new PointF(Place.X + ((Place.Width - Theirs.Width) / 2), Place.Y + ((Place.Height - Theirs.Height) / 2)));
        Rectangle[] squares = [.. Squares(Luma.BlockSide, 300)];
        IEnumerable<Point> corners =
            from x in Enumerable.Range(-Reach, (2 * Reach) + 1)
            from y in Enumerable.Range(-Reach, (2 * Reach) + 1)
            orderby Math.Abs(x) + Math.Abs(y)
            select centred + new Size(x, y);
        Point best = corners.MinBy(corner => squares.Sum(square => Misfit(square, corner)));
        return this with { Place = new RectangleF(best, new SizeF(Theirs.Width, Theirs.Height)) };
    }

    // Of the steps along a square's diagonal, which a change of brightness leaves alone.
    private int Misfit(Rectangle square, Point corner)
    {
        int Gap(int at) => Ours[square.X + at, square.Y + at] - Theirs.Nearest(square.X + at - corner.X, square.Y + at - corner.Y);
        return Enumerable.Range(1, square.Width - 1).Sum(at => Math.Abs(Gap(at) - Gap(at - 1)));
    }
}
