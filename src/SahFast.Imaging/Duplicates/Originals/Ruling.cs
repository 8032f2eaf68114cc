namespace SahFast.Imaging.Duplicates;

/// <summary>Which of two copies is nearer the original, and why.</summary>
/// <param name="Better">That one.</param>
/// <param name="Worse">The other.</param>
/// <param name="Fault">What the worse has lost or gained, to follow its name.</param>
/// <param name="Doubt">Why the order may be wrong, if it may.</param>
internal sealed record Ruling(Photo Better, Photo Worse, string Fault, string? Doubt = null)
{
    private const float SameColour = 0.01f;

    /// <summary>Whether the two may not be copies of one another at all, which no preference mends.</summary>
    public bool IsUnproven { get; init; }

    /// <summary>Weighs what speaks against each of two decoded photos.</summary>
    public static Ruling On(Likeness likeness, Func<Photo, Luma?> read)
    {
        (Photo one, Photo other) = (likeness.Outer, likeness.Inner);
        Ruling ruling = one.IsRaw || other.IsRaw ? OnRaw(one, other) : OnPictures(likeness, read);
        return likeness.Match.Fit < PhotoDuplicates.DefaultSimilarity ? ruling with { IsUnproven = true } : ruling;
    }

    public static string Unlike(Photo copy) => $"{copy.Name} may be another picture";

    private static Ruling OnRaw(Photo one, Photo other)
    {
        (Photo better, Photo worse) = one.IsRaw == other.IsRaw ? ByAge(one, other) : one.IsRaw ? (one, other) : (other, one);
        return new Ruling(better, worse, "lacks the RAW data");
    }

    private static Ruling OnPictures(Likeness likeness, Func<Photo, Luma?> read)
    {
        (Photo one, Photo other, RoughMatch match, Changes changes) = likeness;
        List<Clue> againstOne = [.. FileClues.Against(one, other)], againstOther = [.. FileClues.Against(other, one)];
        if (match.Fit <= 0 || read(one) is not { } ours || read(other) is not { } theirs)
        {
            return Weigh(one, other, againstOne, againstOther);
        }

        var pair = PixelPair.Of(ours, theirs.Turned(match.Symmetry), match.Place);
        double difference = pair.Difference();
        var first = new PixelClues(one.Facts!, pair, changes, difference);
        var second = new PixelClues(other.Facts!, pair.Swapped, changes.Swapped, difference);
        againstOne.AddRange(first.Against(second));
        againstOther.AddRange(second.Against(first));
        if (difference == 0 && match.Symmetry == default && againstOne.Count + againstOther.Count == 0
            && one.Facts!.Frames == 1 && Math.Abs(ours.Colour - theirs.Colour) < SameColour)
        {
            return OnEqualPictures(one, other);
        }

        Ruling ruling = Weigh(one, other, againstOne, againstOther);
        return ruling with
        {
            Fault = match.Symmetry == default ? ruling.Fault : $"is turned or mirrored, and {ruling.Fault}",
            IsUnproven = changes.MayBeAnotherShot && !againstOne.Concat(againstOther).Any(clue => clue.Weight == Clue.Proof),
        };
    }

    // Nothing that can be seen is lost either way.
    private static Ruling OnEqualPictures(Photo one, Photo other)
    {
        (Photo better, Photo worse) = one.Facts!.MetadataBytes.CompareTo(other.Facts!.MetadataBytes) switch
        {
            > 0 => (one, other),
            < 0 => (other, one),
            _ => ByAge(one, other),
        };
        bool hasLess = worse.Facts!.MetadataBytes < better.Facts!.MetadataBytes;
        return new Ruling(better, worse, hasLess ? "has the same pixels and less metadata" : "has the same pixels");
    }

    private static (Photo Better, Photo Worse) ByAge(Photo one, Photo other) =>
        (one.Written, one.Id).CompareTo((other.Written, other.Id)) < 0 ? (one, other) : (other, one);

    private static Ruling Weigh(Photo one, Photo other, List<Clue> againstOne, List<Clue> againstOther)
    {
        float lead = againstOther.Sum(clue => clue.Weight) - againstOne.Sum(clue => clue.Weight);
        (Photo better, Photo worse) = lead > 0 ? (one, other) : lead < 0 ? (other, one) : ByAge(one, other);
        (List<Clue> ofBetter, List<Clue> ofWorse) = better == one ? (againstOne, againstOther) : (againstOther, againstOne);
        static string Words(List<Clue> clues) =>
            string.Join(", and ", clues.OrderByDescending(clue => clue.Weight).Take(2).Select(clue => clue.Fault));

        string? doubt = ofBetter.Any(clue => clue.Weight >= Clue.Enough) || (ofBetter.Count > 0 && Math.Abs(lead) < Clue.Enough)
            ? $"beside {worse.Name}, the first {Words(ofBetter)}"
            : Math.Abs(lead) < Clue.Enough ? $"too little tells it from {worse.Name}" : null;
        return new Ruling(better, worse, ofWorse.Count > 0 ? Words(ofWorse) : "shows no clear loss", doubt);
    }
}
