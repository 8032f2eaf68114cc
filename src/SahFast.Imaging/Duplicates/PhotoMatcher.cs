using System.Collections.Concurrent;
using SahFast.Imaging.Decoding;

namespace SahFast.Imaging.Duplicates;

/// <summary>How the inner photo lies on the outer, and in which parts they differ.</summary>
internal sealed record Likeness(Photo Outer, Photo Inner, RoughMatch Match, Changes Changes);

/// <summary>Compares two photos on their files' detail, in all their frames, and remembers the answer. Any thread may ask.</summary>
internal sealed class PhotoMatcher(PhotoReader reader)
{
    /// <summary>The most that two shots get, which is below the default for copies.</summary>
    public const float ShotsFit = 0.7f;

    private const int AnimationSide = 480;

    private readonly ConcurrentDictionary<(Photo, Photo), Likeness> _known = [];

    /// <summary>Either may come back as the outer one.</summary>
    public Likeness Compare(Photo one, Photo other)
    {
        if ((_known.GetValueOrDefault((one, other)) ?? _known.GetValueOrDefault((other, one))) is { } known)
        {
            return known;
        }

        RoughMatch forth = new MiniatureComparer(one.Miniatures).Match(other.Miniatures);
        RoughMatch back = new MiniatureComparer(other.Miniatures).Match(one.Miniatures);
        return forth.Fit >= back.Fit ? Refine(one, other, forth) : Refine(other, one, back);
    }

    public Likeness Refine(Photo outer, Photo inner, RoughMatch rough)
    {
        var none = new Likeness(outer, inner, default, default);
        return _known[(outer, inner)] = rough.Fit <= 0 || outer.Facts?.Frames != inner.Facts?.Frames ? none
            : reader.Attempt(outer, () =>
            {
                using Picture ours = PhotoDecoder.Open(outer.Path);
                using Picture? theirs = reader.Attempt(inner, () => PhotoDecoder.Open(inner.Path));
                return theirs is null ? null : Refine(none, ours, theirs, rough);
            }) ?? none;
    }

    private static GreyImage Read(Picture picture, int side) =>
        GreyImage.Of(PhotoDecoder.Decode(picture, size => RgbImage.Fit(size, side)));

    // A blank page has nothing to align.
    private static float FitOfFrames(GreyImage ours, GreyImage theirs, RoughMatch match)
    {
        const float BlankTones = 8;
        float least = Math.Min(ours.Values.Min(), theirs.Values.Min()), most = Math.Max(ours.Values.Max(), theirs.Values.Max());
        return most - least < BlankTones ? 1
            : DetailComparer.Refine(ours, theirs, match, out Changes changes).Fit is var fit && changes.AreOnBothSides ? 0
            : fit;
    }

    private Likeness Refine(Likeness pair, Picture ours, Picture theirs, RoughMatch rough)
    {
        GreyImage? ReadTheirs(int side) => reader.Attempt(pair.Inner, () => Read(theirs, side));
        if (ReadTheirs(DetailComparer.SourceSide) is not { } first)
        {
            return pair;
        }

        RoughMatch match = DetailComparer.Refine(Read(ours, DetailComparer.SourceSide), first, rough, out Changes changes);
        float FitOfNext(int side) => ReadTheirs(side) is { } next ? FitOfFrames(Read(ours, side), next, match) : 0;
        bool areShots = changes.AreMovement || (match.Fit < 1 && ours.Facts.Tags.IsOtherShotThan(theirs.Facts.Tags));
        float fit = areShots ? Math.Min(match.Fit, ShotsFit) : match.Fit;
        if (fit > 0 && pair.Outer.IsTransparent && pair.Inner.IsTransparent)
        {
            // What is white in them does not show on white.
            ours.IsOnBlack = theirs.IsOnBlack = true;
            fit = Math.Min(fit, FitOfNext(AnimationSide));
        }

        int side = ours is TiffPicture ? DetailComparer.SourceSide : AnimationSide;
        for (int frame = 1; frame < ours.Facts.Frames && fit > 0; frame++)
        {
            fit = ours.MoveNext() && theirs.MoveNext() ? Math.Min(fit, FitOfNext(side)) : 0;
        }

        return pair with { Match = match with { Fit = fit }, Changes = changes };
    }
}
