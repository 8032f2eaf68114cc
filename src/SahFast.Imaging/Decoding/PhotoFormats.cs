namespace SahFast.Imaging.Decoding;

/// <summary>Tells photos by their names, and their formats by their first bytes.</summary>
internal static class PhotoFormats
{
    public const int SignatureBytes = 16;

    private static readonly string[] Readable = [".jpg", ".jpeg", ".jpe", ".jfif", ".png", ".webp", ".gif", ".bmp"];

    private static readonly string[] Raw =
        [".cr2", ".cr3", ".crw", ".nef", ".nrw", ".arw", ".sr2", ".dng", ".orf", ".rw2", ".raf", ".pef", ".srw", ".x3f", ".3fr", ".iiq"];

    // Listed so that a folder's owner is told of them instead of missing them in silence.
    private static readonly string[] Unreadable = [".heic", ".heif", ".hif", ".avif", ".jxl", ".tif", ".tiff", .. Raw];

    public static bool HasPhotoExtension(string path) => HasExtension(path, Readable) || HasExtension(path, Unreadable);

    public static bool IsReadable(ReadOnlySpan<byte> start) =>
        start is [0xFF, 0xD8, 0xFF, ..] or [0x89, (byte)'P', (byte)'N', (byte)'G', ..]
        || start.StartsWith("GIF8"u8)
        || (start.StartsWith("BM"u8)
            && start is [_, _, _, _, _, _, _, _, _, _, _, _, _, _, 12 or 40 or 52 or 56 or 64 or 108 or 124, 0, ..])
        || (start.StartsWith("RIFF"u8) && Holds(start, 8, "WEBP"u8));

    /// <summary>Why a file that starts with these bytes cannot be read.</summary>
    public static string Refusal(string path, ReadOnlySpan<byte> start) => NameOf(path, start) is { } format
        ? $"{format} is not supported; convert it to JPEG"
        : "is not a JPEG, PNG, WebP, GIF or BMP image";

    private static string? NameOf(string path, ReadOnlySpan<byte> start) =>
        HasExtension(path, Raw) || Holds(start, 4, "ftypcrx"u8) ? "camera RAW"
        : Holds(start, 4, "ftypavi"u8) ? "AVIF"
        : Holds(start, 4, "ftyphe"u8) || Holds(start, 4, "ftypmif1"u8) || HasExtension(path, [".heic", ".heif", ".hif"]) ? "HEIC"
        : start is [0xFF, 0x0A, ..] || Holds(start, 4, "JXL "u8) ? "JPEG XL"
        : start.StartsWith("II*\0"u8) || start.StartsWith("MM\0*"u8) ? "TIFF"
        : null;

    private static bool Holds(ReadOnlySpan<byte> start, int offset, ReadOnlySpan<byte> text) =>
        start.Length >= offset && start[offset..].StartsWith(text);

    private static bool HasExtension(string path, string[] extensions) =>
        extensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase);
}
