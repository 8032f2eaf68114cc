using System.Drawing;
using System.Numerics.Tensors;

namespace SahFast.Imaging.Duplicates;

/// <summary>Tells a copy from a second shot, or from another page of the same form, by comparing fine detail tile by tile.</summary>
internal sealed class DetailComparer
{
    /// <summary>The longer side at which a photo is read for its detail.</summary>
    public const int SourceSide = 1280;

    // The grid is coarser than either picture, so that it matters little how each was resampled and compressed.
    private const float Reduction = 0.6f;
    private const int LeastSide = 24, CoarseSide = 72, FineSide = 200;

    // The share of a photo's detail that a caption or a sticker may cover.
    private const float Covered = 0.3f;

    // The tiles of print on other print that a caption may account for.
    private const int StrayPrint = 10;
    private const float DocumentShare = 0.6f, LeastDetail = 0.08f;

    // Copies slip by up to 0.06, and second shots from 0.15: the default similarity falls between.
    private const float SlipCost = 2, SmallSlip = 0.04f;

    // With less of their common frame in detail, two pictures could be laid on one another whatever they show.
    private const float LeastProof = 0.15f;

    private readonly Overlay _overlay;
    private readonly SizeF _density;

    private DetailComparer(GreyImage one, GreyImage other, RectangleF place)
    {
        _overlay = new Overlay(one, other, place);
        _density = Reduction * new SizeF(Math.Min(one.Width, other.Width / place.Width), Math.Min(one.Height, other.Height / place.Height));
    }

    /// <summary>The match made exact. Its fit is then the similarity: 1 for the same picture, and about 0 for unrelated ones.</summary>
    public static RoughMatch Refine(GreyImage one, GreyImage other, RoughMatch match, out Changes changes)
    {
        changes = default;
        GreyImage turned = match.Symmetry.Apply(other);
        if (one.Width == turned.Width && one.Values.AsSpan().SequenceEqual(turned.Values))
        {
            return new RoughMatch(match.Symmetry, GreyImage.Whole, GreyImage.Whole, 1);
        }

        var comparer = new DetailComparer(one, turned, match.Place);
        (float similarity, bool isProven) = comparer.Compare(match.Shared);
        if (similarity > 0)
        {
            (GreyImage ours, GreyImage theirs) = comparer.Sample(GreyImage.Whole, Changes.GridSide);
            changes = Changes.Between(ours, theirs);
        }

        if (isProven || similarity <= 0)
        {
            return match with { Place = comparer._overlay.Place, Fit = similarity };
        }

        RoughMatch unmoved = FrameOnFrame(one, other);
        return unmoved with { Fit = Math.Min(unmoved.Fit, similarity) };
    }

    // Nothing is moved or peeled, so that where a lone light stands in the frame counts as much as its shape.
    private static RoughMatch FrameOnFrame(GreyImage one, GreyImage other)
    {
        var coarse = new Size(CoarseSide, CoarseSide);
        float[] ours = one.Crop(GreyImage.Whole, coarse).Relief().Values;
        GreyImage theirs = other.Crop(GreyImage.Whole, coarse);
        (Symmetry symmetry, float outline) = Symmetry.All
            .Select(turn => (Turn: turn, Fit: TensorPrimitives.CosineSimilarity(ours, turn.Apply(theirs).Relief().Values)))
            .MaxBy(tried => tried.Fit);
        Tile[] tiles = new DetailComparer(one, symmetry.Apply(other), GreyImage.Whole).Tiles(GreyImage.Whole);
        float similarity = IsDocument(tiles) ? AsDocuments(tiles) : AsPhotos(tiles);
        return new RoughMatch(symmetry, GreyImage.Whole, GreyImage.Whole, outline > 0 ? Math.Min(similarity, outline) : 0);
    }

    private static float Agreement(Tile[] tiles) => Quantile(tiles, tile => tile.Agreement, Covered);

    private static float AsDocuments(Tile[] tiles) => Math.Min(Agreement(tiles), Worst(tiles.Where(tile => tile.Inked > 0), 0));

    private static float AsPhotos(Tile[] tiles) =>
        Math.Min(Agreement(tiles), Math.Min(1 - (SlipCost * Slip(tiles)), Worst(tiles.Where(tile => tile.IsPrint), StrayPrint)));

    private static float Area(RectangleF box) => box.Width * box.Height;

    private static bool IsDocument(Tile[] tiles) =>
        tiles.Count(tile => tile.IsPrint) > Math.Max(StrayPrint, DocumentShare * tiles.Count(tile => tile.Inked == 2));

    // Single tiles scatter more than a picture does, so their shortfall counts half.
    private static float Worst(IEnumerable<Tile> tiles, int strays) =>
        (1 + tiles.Select(tile => tile.Agreement).Order().Skip(strays).FirstOrDefault(1)) / 2;

    private static float Slip(Tile[] tiles) => Quantile(tiles, tile => tile.Slip, 0.5f);

    // The value below which a share of the detail lies, or 0 without any.
    private static float Quantile(Tile[] tiles, Func<Tile, float> value, float share)
    {
        float left = share * tiles.Sum(tile => tile.Weight);
        return tiles.OrderBy(value).SkipWhile(tile => (left -= tile.Weight) >= 0).Select(value).FirstOrDefault();
    }

    // Also whether the two share enough detail to prove a crop, a shift or a border.
    private (float Similarity, bool IsProven) Compare(RectangleF shared)
    {
        float outline = _overlay.Align(shared, Grid(shared, CoarseSide));
        if (outline <= 0 || _overlay.Align(shared, Grid(shared, FineSide)) <= 0)
        {
            return (0, false);
        }

        Tile[] tiles = Tiles(shared);
        if (Slip(tiles) > SmallSlip && Grid(shared, SourceSide) != Grid(shared, FineSide))
        {
            // Aligning on the full grid is dear, and seldom needed.
            tiles = _overlay.Align(shared, Grid(shared, SourceSide)) > 0 ? Tiles(shared) : tiles;
        }

        float detail = tiles.Average(tile => tile.Weight);
        bool isProven = detail * Area(shared) >= LeastProof * Area(RectangleF.Intersect(GreyImage.Whole, _overlay.Place));
        if (IsDocument(tiles))
        {
            // A line in what was taken for a margin makes another document too.
            Tile[] all = shared == GreyImage.Whole ? tiles : Tiles(GreyImage.Whole);
            return (Math.Min(Agreement(tiles), AsDocuments(all)), isProven);
        }

        float similarity = Math.Min(AsPhotos(tiles), AgreementAtOwnContrast(shared));

        // Flat tiles agree whatever they show.
        return (detail < LeastDetail ? Math.Min(similarity, outline) : similarity, isProven);
    }

    private Size Grid(RectangleF box, int longestSide)
    {
        Size grid = RgbImage.Fit(new Size((int)(box.Width * _density.Width), (int)(box.Height * _density.Height)), longestSide);
        return new Size(Math.Max(LeastSide, grid.Width), Math.Max(LeastSide, grid.Height));
    }

    // The tiles' thresholds are in tones, so that what differs between two dark or foggy pictures would pass for compression.
    private float AgreementAtOwnContrast(RectangleF within)
    {
        const float FullContrast = 128, LeastGain = 1.5f, MostGain = 3;
        (GreyImage ours, GreyImage theirs) = Sample(within, CoarseSide);
        float gain = Math.Min(FullContrast / Math.Max(ours.Contrast(), theirs.Contrast()), MostGain);
        return gain < LeastGain ? 1 : Agreement(Tiles(within, gain));
    }

    private (GreyImage Ours, GreyImage Theirs) Sample(RectangleF within, int longestSide)
    {
        RectangleF box = RectangleF.Intersect(within, _overlay.Place);
        return _overlay.Sample(box, Grid(box, longestSide));
    }

    private Tile[] Tiles(RectangleF within, float gain = 1)
    {
        (GreyImage ours, GreyImage theirs) = Sample(within, SourceSide);
        TensorPrimitives.Multiply(ours.Values, gain, ours.Values);
        TensorPrimitives.Multiply(theirs.Values, gain, theirs.Values);
        return [.. Tile.Covering(ours, theirs)];
    }
}
