using System.Drawing;
using SahFast.Formats;
using SkiaSharp;

namespace SahFast.Imaging.Decoding;

/// <summary>
/// Reads a camera's RAW file by the largest JPEG in it. Each maker points to its previews in its own way, so they are found by their
/// headers. The sensor's data may be a JPEG too, but a lossless one, or one of more than eight bits.
/// </summary>
internal static class RawPreview
{
    private const int MostCandidates = 4096;
    private const int MostHeaderSegments = 256;
    private const int CanonHeaderBytes = 4096;

    public static Picture Open(string path, SKData content)
    {
        ReadOnlySpan<byte> file = content.Span;
        if (LargestJpeg(file) is not { } start)
        {
            return AsRaw(file, (PhotoFormats.IsTiff(file) ? TiffPicture.TryOpenPreview(path, content) : null)
                ?? throw new InvalidDataException($"{path}: is camera RAW with no preview that can be read; convert it to JPEG"));
        }

        Picture preview = Ownership.Pass(SKData.CreateCopy(file[start..]), jpeg => SkiaPicture.Open(path, jpeg));
        if (preview.Orientation == default)
        {
            preview.Orientation = Orientation.OfExif(file) ?? Orientation.OfExif(CanonBox(file, "CMT1"u8)) ?? default;
        }

        AsRaw(file, preview);
        content.Dispose();
        return preview;
    }

    // A CR3 keeps in boxes what the others have at their start.
    private static ReadOnlySpan<byte> CanonBox(ReadOnlySpan<byte> file, ReadOnlySpan<byte> kind) =>
        file[..Math.Min(file.Length, CanonHeaderBytes)].IndexOf(kind) is >= 0 and int box ? file[(box + kind.Length)..] : [];

    private static Picture AsRaw(ReadOnlySpan<byte> file, Picture preview)
    {
        CameraTags tags = preview.Facts.Tags.Add(file).Add(CanonBox(file, "CMT1"u8)).Add(CanonBox(file, "CMT2"u8));
        preview.Facts = new PictureFacts(Coding.Raw, tags);
        return preview;
    }

    private static int? LargestJpeg(ReadOnlySpan<byte> file)
    {
        ReadOnlySpan<byte> signature = [0xFF, (byte)JpegMarker.Start, 0xFF];
        int? best = null;
        long mostPixels = 0;
        for (int at = 0, tried = 0; tried < MostCandidates && file[at..].IndexOf(signature) is >= 0 and int offset; tried++)
        {
            at += offset;
            Size size = SizeOf(file[at..]);
            if ((long)size.Width * size.Height > mostPixels)
            {
                mostPixels = (long)size.Width * size.Height;
                best = at;
            }

            at += signature.Length;
        }

        return best;
    }

    /// <summary>Empty unless a whole header follows, segment upon segment, as it never does by chance.</summary>
    private static Size SizeOf(ReadOnlySpan<byte> jpeg)
    {
        Size size = default;
        var segments = new JpegSegments(jpeg);
        for (int count = 0; count < MostHeaderSegments && segments.Rest is [0xFF, >= 0xC0, ..] && segments.MoveNext(); count++)
        {
            if (segments.Marker == JpegMarker.Scan)
            {
                return size;
            }

            size = segments.IsOrdinaryFrame ? segments.FrameSize : size;
        }

        return default;
    }
}
