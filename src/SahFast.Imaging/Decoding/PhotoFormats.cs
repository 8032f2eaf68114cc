using SahFast.Imaging.Folders;

namespace SahFast.Imaging.Decoding;

internal enum PhotoFormat
{
    Other,

    /// <summary>JPEG, PNG, WebP, GIF or BMP.</summary>
    Common,

    /// <summary>HEIC or AVIF.</summary>
    Heif,
    Tiff,
    Raw,
}

/// <summary>Tells photos by their names, and their formats by their first bytes.</summary>
internal static class PhotoFormats
{
    private const int SignatureBytes = 64;

    private static readonly HashSet<string> Readable = Extensions(
        "jpg jpeg jpe jfif jfi jif pjpeg jpg_large mpo jps insp png apng webp gif bmp dib heic heif hif avif tif tiff");

    private static readonly HashSet<string> Raw = Extensions(
        "cr2 cr3 crw nef nrw arw sr2 srf dng orf ori rw2 rwl raf pef srw x3f 3fr fff iiq mef mos mrw erf kdc dcr gpr");

    // Listed so that a folder's owner is told of them instead of missing them in silence.
    private static readonly HashSet<string> Unsupported = Extensions(
        "jxl jp2 j2k j2c jpf jpx jxr wdp hdp jls bpg ppm pgm pbm pnm pam pfm tga pcx psd psb xcf kra ora exr hdr dds qoi ico icns "
        + "pct pict sgi ras wbmp xbm xpm svg svgz wmf emf pcd fpx heics avifs");

    public static bool HasPhotoExtension(string path) =>
        Readable.Contains(Path.GetExtension(path)) || Raw.Contains(Path.GetExtension(path)) || HasUnsupportedExtension(path);

    public static bool HasUnsupportedExtension(string path) => Unsupported.Contains(Path.GetExtension(path));

    /// <summary>Whether a file, whatever its name, starts as a photo does.</summary>
    public static bool HasPhotoContent(string path)
    {
        try
        {
            // A pipe has no length, and opening one could wait for ever.
            using FileStream? file = Files.Status(path).Length > 0 ? Files.OpenRead(path) : null;
            return file is not null && Of(path, file) != PhotoFormat.Other;
        }
        catch (Exception exception) when (PhotoDecoder.IsFaultOfPhoto(exception))
        {
            return false;
        }
    }

    public static PhotoFormat Of(string path, FileStream file)
    {
        ReadOnlySpan<byte> start = Start(file);
        if (IsCommon(start))
        {
            return PhotoFormat.Common;
        }

        if (Raw.Contains(Path.GetExtension(path)) || Holds(start, 4, "ftypcrx"u8) || start.StartsWith("FUJIFILMCCD-RAW"u8))
        {
            return PhotoFormat.Raw;
        }

        if (IsTiff(start))
        {
            return PhotoFormat.Tiff;
        }

        return Holds(start, 4, "ftyp"u8) && HasHeifBrand(start) ? PhotoFormat.Heif : PhotoFormat.Other;
    }

    public static bool IsTiff(ReadOnlySpan<byte> start) =>
        start is [(byte)'I', (byte)'I', 42 or 43, 0, ..] or [(byte)'M', (byte)'M', 0, 42 or 43, ..];

    /// <summary>Why a file of no known <see cref="PhotoFormat"/> cannot be read.</summary>
    public static string Refusal(string path, FileStream file)
    {
        string? format = Start(file) switch
        {
            [0xFF, 0x0A, ..] => "JPEG XL",
            var start when Holds(start, 4, "JXL "u8) => "JPEG XL",
            var start when Holds(start, 4, "jP  "u8) || start is [0xFF, 0x4F, 0xFF, 0x51, ..] => "JPEG 2000",
            var start when start.AsSpan().StartsWith("8BPS"u8) => "PSD",
            _ => HasUnsupportedExtension(path) ? Path.GetExtension(path)[1..].ToUpperInvariant() : null,
        };
        return format is null
            ? "is not a JPEG, PNG, WebP, GIF, BMP, HEIC, AVIF or TIFF image"
            : $"{format} is not supported; convert it to JPEG";
    }

    private static byte[] Start(FileStream file)
    {
        var start = new byte[SignatureBytes];
        return start[..RandomAccess.Read(file.SafeFileHandle, start, 0)];
    }

    private static bool IsCommon(ReadOnlySpan<byte> start) =>
        start is [0xFF, 0xD8, 0xFF, ..] or [0x89, (byte)'P', (byte)'N', (byte)'G', ..]
        || start.StartsWith("GIF8"u8)
        || (start.StartsWith("BM"u8)
            && start is [_, _, _, _, _, _, _, _, _, _, _, _, _, _, 12 or 40 or 52 or 56 or 64 or 108 or 124, 0, ..])
        || (start.StartsWith("RIFF"u8) && Holds(start, 8, "WEBP"u8));

    private static bool HasHeifBrand(ReadOnlySpan<byte> start) =>
        Holds(start, 8, "he"u8) || Holds(start, 8, "avi"u8) || start.IndexOf("mif1"u8) > 0;

    private static bool Holds(ReadOnlySpan<byte> start, int offset, ReadOnlySpan<byte> text) =>
        start.Length >= offset && start[offset..].StartsWith(text);

    private static HashSet<string> Extensions(string words) =>
        new(words.Split(' ').Select(word => "." + word), StringComparer.OrdinalIgnoreCase);
}
