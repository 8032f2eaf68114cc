using System.Drawing;
using System.IO.Hashing;
using SahFast.Imaging.Decoding;
using SahFast.Imaging.Folders;

namespace SahFast.Imaging.Duplicates;

/// <summary>What is kept of a photo while its copies are looked for.</summary>
internal sealed class Photo
{
    private readonly RectangleF _withinBorders;

    public Photo(long id, string path, long bytes)
    {
        Id = id;
        Path = path;
        Bytes = bytes;
        Size full = default;
        var picture = GreyImage.Of(PhotoDecoder.Decode(path, size => RgbImage.Fit(full = size, Miniature.SourceSide)));
        Miniatures = [.. Borders.Boxes(picture, out _withinBorders).Select(box => new Miniature(picture, box))];
        Size = full;
    }

    public long Id { get; }

    public string Path { get; }

    public long Bytes { get; }

    public Size Size { get; }

    /// <summary>One of the whole picture, and one for each layer of border taken off.</summary>
    public Miniature[] Miniatures { get; }

    /// <summary>Of the file's bytes, once <see cref="TakeChecksum"/> has been called.</summary>
    public UInt128? Checksum { get; private set; }

    public void TakeChecksum()
    {
        var hash = new XxHash128();
        using FileStream file = Files.OpenRead(Path);
        hash.Append(file);
        Checksum = hash.GetCurrentHashAsUInt128();
    }

    /// <summary>The share that counts as picture, given where a copy lies on it after a turn: all, unless the rest is border.</summary>
    public float PictureShare(Symmetry symmetry, RectangleF copy)
    {
        // Keeps a framed copy behind its original, though it be enlarged a little.
        const float Handicap = 0.75f;
        copy.Intersect(GreyImage.Whole);
        bool isBordered = Borders.Surround(symmetry.Apply(_withinBorders), copy) || Miniatures[0].IsPlainAround(symmetry, copy);
        return isBordered ? Handicap * copy.Width * copy.Height : 1;
    }

    public GreyImage ReadDetail() => GreyImage.Of(PhotoDecoder.Decode(Path, size => RgbImage.Fit(size, DetailComparer.SourceSide)));
}
