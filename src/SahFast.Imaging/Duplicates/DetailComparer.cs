using System.Drawing;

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

    private readonly Overlay _overlay;
    private readonly SizeF _density;

    private DetailComparer(GreyImage one, GreyImage other, RectangleF place)
    {
        _overlay = new Overlay(one, other, place);
        _density = Reduction * new SizeF(Math.Min(one.Width, other.Width / place.Width), Math.Min(one.Height, other.Height / place.Height));
    }

    /// <summary>1 for the same picture, and about 0 for unrelated ones.</summary>
    public static float Similarity(GreyImage one, GreyImage other, RoughMatch match)
    {
        GreyImage turned = match.Symmetry.Apply(other);
        bool isSame = one.Width == turned.Width && one.Values.AsSpan().SequenceEqual(turned.Values);
        return isSame ? 1 : new DetailComparer(one, turned, match.Place).Compare(match.Shared);
    }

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

    private float Compare(RectangleF shared)
    {
        float outline = _overlay.Align(shared, Grid(shared, CoarseSide));
        if (outline <= 0 || _overlay.Align(shared, Grid(shared, FineSide)) <= 0)
        {
            return 0;
        }

        Tile[] tiles = Tiles(shared);
        if (Slip(tiles) > SmallSlip && Grid(shared, SourceSide) != Grid(shared, FineSide))
        {
            // Aligning on the full grid is dear, and seldom needed.
            tiles = _overlay.Align(shared, Grid(shared, SourceSide)) > 0 ? Tiles(shared) : tiles;
        }

        float similarity = Quantile(tiles, tile => tile.Agreement, Covered);
        if (IsDocument(tiles))
        {
            // A line in what was taken for a margin makes another document too.
            Tile[] all = shared == GreyImage.Whole ? tiles : Tiles(GreyImage.Whole);
            return Math.Min(similarity, Worst(all.Where(tile => tile.Inked > 0), 0));
        }

        similarity = Math.Min(similarity, 1 - (SlipCost * Slip(tiles)));
        similarity = Math.Min(similarity, Worst(tiles.Where(tile => tile.IsPrint), StrayPrint));

        // Flat tiles agree whatever they show.
        return tiles.Average(tile => tile.Weight) < LeastDetail ? Math.Min(similarity, outline) : similarity;
    }

    private Size Grid(RectangleF box, int longestSide)
    {
        Size grid = RgbImage.Fit(new Size((int)(box.Width * _density.Width), (int)(box.Height * _density.Height)), longestSide);
        return new Size(Math.Max(LeastSide, grid.Width), Math.Max(LeastSide, grid.Height));
    }

    private Tile[] Tiles(RectangleF within)
    {
        RectangleF box = RectangleF.Intersect(within, _overlay.Place);
        (GreyImage ours, GreyImage theirs) = _overlay.Sample(box, Grid(box, SourceSide));
        return [.. Tile.Covering(ours, theirs)];
    }
}
