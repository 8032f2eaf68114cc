using System.Drawing;
using System.IO.Hashing;
using SahFast.Imaging.Decoding;
using SahFast.Imaging.Folders;

namespace SahFast.Imaging.Duplicates;

/// <summary>What is kept of a photo while its copies are looked for.</summary>
internal sealed class Photo
{
    public Photo(long id, string path, long bytes)
    {
        Id = id;
        Path = path;
        Bytes = bytes;
        Size full = default;
        Miniatures = Miniature.Of(GreyImage.Of(PhotoDecoder.Decode(path, size => RgbImage.Fit(full = size, Miniature.SourceSide))));
        Size = full;
    }

    public long Id { get; }

    public string Path { get; }

    public long Bytes { get; }

    public Size Size { get; }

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

    public GreyImage ReadDetail() => GreyImage.Of(PhotoDecoder.Decode(Path, size => RgbImage.Fit(size, DetailComparer.SourceSide)));
}
