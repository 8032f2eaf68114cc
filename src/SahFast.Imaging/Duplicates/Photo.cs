using System.Drawing;
using SahFast.Imaging.Decoding;
using SahFast.Imaging.Folders;

namespace SahFast.Imaging.Duplicates;

/// <summary>What is kept of a photo while its copies are looked for.</summary>
/// <param name="id">Its id in the index, or a negative number if that lacks it.</param>
/// <param name="name">Its name, as the index spells names.</param>
/// <param name="path">Its full path.</param>
/// <param name="status">Its file's status, from before it was read.</param>
internal sealed class Photo(long id, string name, string path, FileStatus status)
{
    public long Id => id;

    public string Name => name;

    public string Path => path;

    public long Bytes => status.Length;

    public DateTime Written => new(status.WrittenTicks, DateTimeKind.Utc);

    /// <summary>Upright, and the sensor's where a RAW file states that. Empty unless it has been decoded.</summary>
    public Size Size { get; private set; }

    public long Pixels => (long)Size.Width * Size.Height;

    /// <summary>Null unless it has been decoded.</summary>
    public PictureFacts? Facts { get; private set; }

    public bool IsRaw => Facts?.Coding == Coding.Raw;

    public bool IsTransparent { get; private set; }

    /// <summary>One of the whole picture, and one for each layer of border taken off. None unless it has been decoded.</summary>
    public Miniature[] Miniatures { get; private set; } = [];

    /// <summary>Of the file's bytes, once <see cref="TakeChecksum"/> has been called.</summary>
    public UInt128? Checksum { get; private set; }

    public void Decode()
    {
        using Picture file = PhotoDecoder.Open(path);
        Size full = default, sensor = file.Facts.Coding == Coding.Raw ? file.Orientation.Turn(file.Facts.Tags.Largest) : default;
        RgbImage Small() => PhotoDecoder.Decode(file, size => RgbImage.Fit(full = size, Miniature.SourceSide));
        RgbImage onWhite = Small();
        file.IsOnBlack = true;
        IsTransparent = file.Facts.MayBeTransparent && !Small().Packed.SequenceEqual(onWhite.Packed);
        var picture = GreyImage.Of(onWhite);
        Miniatures = [.. Borders.Boxes(picture).Select(box => new Miniature(picture, box))];
        Size = (long)sensor.Width * sensor.Height > (long)full.Width * full.Height ? sensor : full;
        Facts = file.Facts;
    }

    /// <summary>Returns true, or throws if the file is no longer the one that was read.</summary>
    public bool TakeChecksum()
    {
        Checksum ??= Files.Checksum(path);
        FileStatus now = Files.Status(path);
        return (now.Length, now.WrittenTicks) == (Bytes, status.WrittenTicks)
            ? true
            : throw new InvalidDataException($"{path}: changed while it was being compared");
    }
}
