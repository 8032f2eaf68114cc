using System.Drawing;
using SahFast.Imaging.Decoding;

namespace SahFast.Imaging.Duplicates;

/// <summary>One of two aligned copies, and what was measured from its side.</summary>
/// <param name="facts">Its file's.</param>
/// <param name="pair">The two, with this one as ours.</param>
/// <param name="changes">Where they differ in a part.</param>
/// <param name="difference">That of <see cref="PixelPair.Difference"/>.</param>
internal sealed class PixelClues(PictureFacts facts, PixelPair pair, Changes changes, double difference)
{
    // Shares of coefficients, as Requantization measures them.
    private const float Crowded = 0.66f, Explained = 0.015f, Unexplained = 0.03f, Emptied = 0.1f;

    // Of the sides. Within the first, two copies have one resolution; beyond the second, nobody enlarges.
    private const float Larger = 1.04f, FarLarger = 4.1f;
    private const float Sharper = 1.15f;
    private const int CoarseStep = 5;

    private readonly Coding _coding = facts.Coding;
    private readonly int _bits = facts.Bits;
    private readonly Margin _margin = Margins.Of(pair);
    private readonly bool _isSmaller = IsSmaller(pair);
    private readonly Requantization? _rounding = IsSmaller(pair.Swapped) ? null : Requantization.Of(pair);
    private readonly Sharpness? _theirSharpness = IsSmaller(pair.Swapped) ? null : Sharpness.Of(pair);

    /// <summary>Whether the other copy bears this one's compression.</summary>
    private bool IsInherited => _coding switch
    {
        Coding.Jpeg => difference == 0 || _rounding?.Near > Crowded,
        Coding.Heic or Coding.Export => difference < 1,
        _ => false,
    };

    // Coarse steps would be inherited. Without that, this is a soft photo's sharpened reduction, as messengers make them.
    private bool WouldShowInAnEnlargement => pair.IsSameFrame && pair.Ours.Steps?[Luma.BlockSide + 1] >= CoarseStep;

    private bool IsLossless => _coding is Coding.Lossless or Coding.Palette;

    /// <summary>What speaks against this copy.</summary>
    public IEnumerable<Clue> Against(PixelClues other)
    {
        Clue?[] clues =
        [
            Framing(other), Colour(other), Retouching(), Depth(other),
            _isSmaller ? Reduction() : other._isSmaller ? other.Enlargement() : Recompression(other),
        ];
        return clues.OfType<Clue>();
    }

    private static bool IsSmaller(PixelPair pair) => pair.Scale.Width * pair.Scale.Height > Larger * Larger;

    private Clue? Framing(PixelClues other) => (_margin, other._margin) switch
    {
        (_, Margin.Picture) => new Clue("is cropped", Clue.Strong),
        (Margin.Border, _) => new Clue("has a border or a caption added", Clue.Strong),
        (Margin.None, Margin.Blank) => new Clue("has narrower margins", Clue.Slight),
        _ => null,
    };

    // A frame or a sticker may have brought the other its colour.
    private Clue? Colour(PixelClues other) =>
        pair.Ours.Colour < Math.Min(1.5f, (pair.Theirs.Colour - 1) / 4) && other._margin != Margin.Border && !changes.Swapped.AreOurs
            ? new Clue("has lost its colour", 2 * Clue.Proof)
            : null;

    private Clue? Retouching()
    {
        const int White = 253, Bright = 242;
        (int lost, int gained, int count, long brighter) = (0, 0, 0, 0);
        foreach (Rectangle square in pair.Squares(1, 4000))
        {
            RectangleF there = pair.ToTheirs(square);
            int ours = pair.Ours[square.X, square.Y], theirs = pair.Theirs.Nearest((int)there.X, (int)there.Y);
            lost += ours >= White && theirs < Bright ? 1 : 0;
            gained += theirs >= White && ours < Bright ? 1 : 0;
            (count, brighter) = (count + 1, brighter + ours - theirs);
        }

        // Where a brightened copy has lost an edge, the original seems to have gained one.
        bool isRetoned = Math.Abs(brighter) > 4 * count;
        return changes.AreOurs ? new Clue("has something laid over it", changes.Ours.IsPlain && !isRetoned ? Clue.Strong : Clue.Hint)
            : isRetoned && brighter > 0 && lost > (count / 400) + (4 * gained) ? new Clue("has its highlights burnt out", Clue.Enough)
            : null;
    }

    // More bits prove nothing where they hold this one's very pixels.
    private Clue? Depth(PixelClues other) =>
        _coding == Coding.Palette && other._coding != Coding.Palette && difference > 1 ? new Clue("has only 256 colours", Clue.Hint)
        : _bits < other._bits && !IsInherited ? new Clue($"has {_bits} bits a colour for {other._bits}", Clue.Enough)
        : null;

    private Clue? Reduction() => Enlargement() is not null ? null
        : _theirSharpness is { Gain: > 1 } or { Beyond: > 0.25f } || pair.Scale.Width > FarLarger ? new Clue("is reduced", Clue.Strong)
        : new Clue("has fewer pixels, though hardly less detail", Clue.Hint);

    // Against the other, which is the larger.
    private Clue? Enlargement() => IsInherited ? new Clue("is enlarged", Clue.Proof)
        : _theirSharpness is { Gain: < 0.92f, Beyond: < 0.15f } && pair.Scale.Width <= FarLarger && !WouldShowInAnEnlargement
            ? new Clue("seems enlarged", Clue.Hint)
            : null;

    private Clue? Recompression(PixelClues other)
    {
        if (other.IsInherited && !IsInherited)
        {
            return new Clue(_coding == other._coding ? "was compressed again" : "was converted from a compressed file", Clue.Proof);
        }

        if (_rounding is not { } ours || other._rounding is not { } theirs || (IsInherited && !other.IsInherited))
        {
            return null;
        }

        if (other.IsResavedFrom(this))
        {
            return null;
        }

        return IsResavedFrom(other) ? new Clue("was compressed again", Clue.Proof)
            : ours.Dropped > Emptied + (2 * theirs.Dropped) ? new Clue("has lost fine detail", Clue.Strong)
            : IsLossless || theirs.Dropped > Emptied + (2 * ours.Dropped) ? null
            : other.IsLossless ? new Clue("is compressed with loss", Clue.Hint)
            : (_coding, other._coding) is (Coding.Jpeg, Coding.Heic) && !(other._theirSharpness?.Gain > Sharper)
                ? new Clue("seems exported from HEIC", Clue.Hint)
            : _theirSharpness?.Gain > Sharper || (2 * ours.Beyond) + Explained < theirs.Beyond - theirs.Expected
                ? new Clue("seems compressed again", Clue.Hint)
            : pair.Ours.Steps?.Sum() > pair.Theirs.Steps?.Sum() ? new Clue("is compressed harder", Clue.Slight)
            : null;
    }

    // Saved from the other, a JPEG lies within half its own step of it. The other way round, it would not.
    private bool IsResavedFrom(PixelClues other) => _rounding is { } ours && other._rounding is { } theirs
        && (other._coding != Coding.Jpeg ? ours.Beyond < Unexplained
            : (ours.Beyond < Explained && theirs.Beyond > Math.Max(Unexplained, theirs.Expected / 2))
                || (ours.Expected > Unexplained && ours.Beyond < ours.Expected / 4));
}
