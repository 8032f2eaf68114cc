using System.Drawing;

namespace SahFast.Imaging.Duplicates;

/// <summary>
/// Where two aligned pictures differ in a part, which of them has an edge along the rim of that part. A caption or a sticker gives
/// the whole rim to one picture. A subject that has moved leaves some of it in each.
/// </summary>
/// <param name="Ours">The first picture's side.</param>
/// <param name="Theirs">The other's.</param>
/// <param name="Retoned">The share of the difference that no rearranging of that part's tones explains.</param>
internal readonly record struct Changes(Changes.Side Ours, Changes.Side Theirs, float Retoned)
{
    /// <summary>The longer side of the grid on which they are looked for.</summary>
    public const int GridSide = 320;

    private const float Changed = 24, Unchanged = 12, RimShare = 0.22f, Plain = 0.6f, MostRetoned = 0.7f;
    private const int Reach = 2, LeastRim = 8;

    /// <summary>Whether each shows something of its own.</summary>
    public bool AreOnBothSides => Math.Min(Ours.Rim, Theirs.Rim) >= Math.Max(LeastRim, RimShare * (Ours.Rim + Theirs.Rim));

    /// <summary>Whether that is the same thing in another place, as in two frames of a burst.</summary>
    public bool AreMovement => AreOnBothSides && Retoned < MostRetoned;

    public bool AreOurs => !AreMovement && Ours.Rim >= LeastRim && Ours.Rim > 2 * Theirs.Rim;

    /// <summary>Whether somebody may have walked into the next shot: what is added is not flat, as lettering is.</summary>
    public bool MayBeAnotherShot => AreOnBothSides || (AreOurs && !Ours.IsPlain) || (Swapped.AreOurs && !Theirs.IsPlain);

    public Changes Swapped => new(Theirs, Ours, Retoned);

    public static Changes Between(GreyImage ours, GreyImage theirs)
    {
        float[] one = ours.Values, other = InTonesOf(one, theirs.Values);
        float[] gaps = [.. one.Zip(other, (first, second) => first - second)];
        int[] changed = [.. Enumerable.Range(0, gaps.Length).Where(at => Math.Abs(gaps[at]) > Changed)];
        (int ourRim, int theirRim) = (0, 0);
        var inner = Rectangle.Inflate(new Rectangle(0, 0, ours.Width, ours.Height), -3 * Reach, -3 * Reach);
        foreach (int at in changed.Where(at => inner.Contains(at % ours.Width, at / ours.Width)))
        {
            foreach (int step in (ReadOnlySpan<int>)[1, -1, ours.Width, -ours.Width])
            {
                // A thin line of change is an edge that was resampled.
                int outside = at - (Reach * step);
                if (gaps[at + step] * Math.Sign(gaps[at]) > Changed && IsCalm(gaps, ours.Width, outside - (Reach * step)))
                {
                    float ourEdge = Math.Abs(one[at] - one[outside]), theirEdge = Math.Abs(other[at] - other[outside]);
                    ourRim += ourEdge > 3 * theirEdge ? 1 : 0;
                    theirRim += theirEdge > 3 * ourEdge ? 1 : 0;
                }
            }
        }

        float sortedGaps = changed.Select(at => one[at]).Order()
            .Zip(changed.Select(at => other[at]).Order(), (first, second) => Math.Abs(first - second)).Sum();
        return new Changes(
            new Side(ourRim, Tones.PlainShare(changed.Select(at => one[at]))),
            new Side(theirRim, Tones.PlainShare(changed.Select(at => theirs.Values[at]))),
            sortedGaps / (1 + changed.Sum(at => Math.Abs(gaps[at]))));
    }

    private static bool IsCalm(float[] gaps, int width, int centre)
    {
        for (int row = centre - (Reach * width); row <= centre + (Reach * width); row += width)
        {
            foreach (float gap in gaps.AsSpan(row - Reach, (2 * Reach) + 1))
            {
                if (Math.Abs(gap) > Unchanged)
                {
                    return false;
                }
            }
        }

        return true;
    }

    private static float[] InTonesOf(float[] ours, float[] theirs)
    {
        (float gain, float offset) = Tones.Fit(theirs, ours);
        return Array.ConvertAll(theirs, tone => Math.Clamp((gain * tone) + offset, 0, 255));
    }

    /// <param name="Rim">The cells of the rim at which this picture has an edge, and the other none.</param>
    /// <param name="Plainness">The share of the changed part that is of a few flat tones here.</param>
    public readonly record struct Side(int Rim, float Plainness)
    {
        public bool IsPlain => Plainness > Plain;
    }
}
