using System.Drawing;
using System.Globalization;
using System.Text;
using static System.Buffers.Binary.BinaryPrimitives;

namespace SahFast.Imaging.Decoding;

/// <summary>What EXIF data, or a file laid out as TIFF, tell of where a photo came from. Whatever is damaged is left out.</summary>
internal sealed class CameraTags
{
    private const int EntryBytes = 12, MostDirectories = 32, MostText = 128;

    private string? _make;
    private string? _model;

    private enum Tag
    {
        Width = 256,
        Height = 257,
        Make = 271,
        Model = 272,
        Software = 305,
        Written = 306,
        SubDirectories = 330,
        ExifDirectory = 34665,
        PlaceDirectory = 34853,
        Taken = 36867,
        MakerNote = 37500,
        TakenFraction = 37521,
        StatedWidth = 40962,
        StatedHeight = 40963,
    }

    /// <summary>The maker and the model. Many models repeat the maker's first word.</summary>
    public string? Camera => _make is null || _model?.StartsWith(_make.Split(' ')[0], StringComparison.OrdinalIgnoreCase) == true
        ? _model
        : $"{_make} {_model}".TrimEnd();

    public string? Software { get; private set; }

    /// <summary>By the camera's clock.</summary>
    public DateTime? Taken { get; private set; }

    /// <summary>The digits of <see cref="Taken"/> after the second's point.</summary>
    public string? TakenFraction { get; private set; }

    public DateTime? Written { get; private set; }

    public bool HasMakerNote { get; private set; }

    public bool HasPlace { get; private set; }

    public bool IsFromCamera => Camera is not null || Taken is not null;

    /// <summary>The pixels that the camera wrote, which many editors leave as they were.</summary>
    public Size Stated { get; private set; }

    /// <summary>The largest picture of any directory: in a RAW file, the sensor's.</summary>
    public Size Largest { get; private set; }

    /// <summary>Takes in the tags that it does not have yet.</summary>
    public CameraTags Add(ReadOnlySpan<byte> exif)
    {
        exif = exif.StartsWith("Exif\0\0"u8) ? exif[6..] : exif;
        if (exif is [(byte)'I', (byte)'I', not 43, _, _, _, _, _, ..] or [(byte)'M', (byte)'M', _, not 43, _, _, _, _, ..])
        {
            List<long> directories = [Long(exif, 4)];
            for (int next = 0; next < Math.Min(directories.Count, MostDirectories); next++)
            {
                ReadDirectory(exif, directories[next], directories);
            }
        }

        return this;
    }

    /// <summary>Whether the camera's clock says that the two are different shots.</summary>
    public bool IsOtherShotThan(CameraTags other) => Taken is not null && other.Taken is not null
        && (Taken != other.Taken || (TakenFraction is not null && other.TakenFraction is not null && TakenFraction != other.TakenFraction));

    private static int Short(ReadOnlySpan<byte> exif, long at) => at > exif.Length - 2 ? 0
        : exif[0] == 'I' ? ReadUInt16LittleEndian(exif[(int)at..]) : ReadUInt16BigEndian(exif[(int)at..]);

    private static long Long(ReadOnlySpan<byte> exif, long at) => at > exif.Length - 4 ? 0
        : exif[0] == 'I' ? ReadUInt32LittleEndian(exif[(int)at..]) : ReadUInt32BigEndian(exif[(int)at..]);

    private static int Number(ReadOnlySpan<byte> exif, long entry) =>
        Short(exif, entry + 2) == 3 ? Short(exif, entry + 8) : (int)Math.Min(ushort.MaxValue, Long(exif, entry + 8));

    private static string? Text(ReadOnlySpan<byte> exif, long entry)
    {
        long length = Long(exif, entry + 4), start = length > 4 ? Long(exif, entry + 8) : entry + 8;
        string text = start + length > exif.Length ? "" : Encoding.UTF8.GetString(exif.Slice((int)start, (int)Math.Min(length, MostText)));
        return text.Split('\0')[0].Trim() is { Length: > 0 } trimmed ? trimmed : null;
    }

    private static DateTime? Time(string? text) =>
        DateTime.TryParseExact(text, "yyyy:MM:dd HH:mm:ss", CultureInfo.InvariantCulture, DateTimeStyles.None, out DateTime time)
            ? time
            : null;

    private void ReadDirectory(ReadOnlySpan<byte> exif, long start, List<long> directories)
    {
        Size size = default;
        long end = start + 2 + (Short(exif, start) * EntryBytes);
        if (start < 8 || end > exif.Length)
        {
            return;
        }

        for (long entry = start + 2; entry < end; entry += EntryBytes)
        {
            var tag = (Tag)Short(exif, entry);
            size.Width = tag == Tag.Width ? Number(exif, entry) : size.Width;
            size.Height = tag == Tag.Height ? Number(exif, entry) : size.Height;
            long count = tag is Tag.SubDirectories or Tag.ExifDirectory ? Math.Min(MostDirectories, Long(exif, entry + 4)) : 0;
            for (int number = 0; number < count; number++)
            {
                directories.Add(count == 1 ? Long(exif, entry + 8) : Long(exif, Long(exif, entry + 8) + (4 * number)));
            }

            Take(tag, exif, entry);
        }

        directories.Add(Long(exif, end));
        Largest = (long)size.Width * size.Height > (long)Largest.Width * Largest.Height ? size : Largest;
    }

    private void Take(Tag tag, ReadOnlySpan<byte> exif, long entry)
    {
        _make ??= tag == Tag.Make ? Text(exif, entry) : null;
        _model ??= tag == Tag.Model ? Text(exif, entry) : null;
        Software ??= tag == Tag.Software ? Text(exif, entry) : null;
        Written ??= tag == Tag.Written ? Time(Text(exif, entry)) : null;
        Taken ??= tag == Tag.Taken ? Time(Text(exif, entry)) : null;
        TakenFraction ??= tag == Tag.TakenFraction ? Text(exif, entry)?.TrimEnd('0') : null;
        HasMakerNote |= tag == Tag.MakerNote;
        HasPlace |= tag == Tag.PlaceDirectory;
        Stated = tag switch
        {
            Tag.StatedWidth when Stated.Width == 0 => Stated with { Width = Number(exif, entry) },
            Tag.StatedHeight when Stated.Height == 0 => Stated with { Height = Number(exif, entry) },
            _ => Stated,
        };
    }
}
