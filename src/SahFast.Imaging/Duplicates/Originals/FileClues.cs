using System.Drawing;
using SahFast.Imaging.Decoding;

namespace SahFast.Imaging.Duplicates;

/// <summary>What the formats and the metadata say against a copy, beside another.</summary>
internal static class FileClues
{
    private const long LeastTrailer = 32 << 10;

    private static readonly string[] Editors =
    [
        "photoshop", "lightroom", "adobe", "gimp", "darktable", "rawtherapee", "digikam", "shotwell", "picasa", "snapseed", "instagram",
        "paint", "pixelmator", "affinity", "capture one", "luminar", "dxo", "acdsee", "irfanview", "xnview", "faststone", "magick",
        "photo editor", "photo viewer", "photo gallery", "photos ", "iphoto", "aperture", "quicktime", "vsco", "gthumb", "photoscape",
    ];

    /// <summary>Whether the software that its metadata names is an editor, and not a camera's.</summary>
    public static bool IsEdited(CameraTags tags) =>
        tags.Software is { } software && Editors.Any(editor => software.Contains(editor, StringComparison.OrdinalIgnoreCase));

    public static IEnumerable<Clue> Against(Photo copy, Photo other)
    {
        (PictureFacts ours, PictureFacts theirs) = (copy.Facts!, other.Facts!);
        if (theirs.Tags.IsFromCamera && !ours.Tags.IsFromCamera)
        {
            yield return new Clue("has lost the camera's metadata", Clue.Strong);
        }

        foreach (Clue clue in ours.Tags.IsFromCamera && theirs.Tags.IsFromCamera ? AmongCameraFiles(copy, other) : [])
        {
            yield return clue;
        }

        if (IsEdited(ours.Tags) && !IsEdited(theirs.Tags) && theirs.Tags.IsFromCamera)
        {
            yield return new Clue($"was saved by {ours.Tags.Software}", Clue.Enough);
        }

        if (theirs.TrailingBytes > LeastTrailer && ours.TrailingBytes < LeastTrailer)
        {
            yield return new Clue("lacks the video, depth or preview that follows the picture", Clue.Enough);
        }

        if (other.IsTransparent && !copy.IsTransparent)
        {
            yield return new Clue("has lost its transparency", Clue.Enough);
        }

        if (ours.Coding == Coding.Export && theirs.Coding != Coding.Export)
        {
            yield return new Clue("is in a format that cameras do not write", Clue.Hint);
        }
    }

    private static IEnumerable<Clue> AmongCameraFiles(Photo copy, Photo other)
    {
        (CameraTags ours, CameraTags theirs) = (copy.Facts!.Tags, other.Facts!.Tags);
        if (theirs.HasMakerNote && !ours.HasMakerNote)
        {
            yield return new Clue("has lost the camera maker's notes", Clue.Enough);
        }

        if (theirs.HasPlace && !ours.HasPlace)
        {
            yield return new Clue("has lost its location", Clue.Enough);
        }

        if (HasStatedSize(other) && !ours.Stated.IsEmpty && !HasStatedSize(copy))
        {
            yield return new Clue("is not of the size that the camera wrote", Clue.Enough);
        }

        if (ours.Written > theirs.Written)
        {
            yield return new Clue("was saved later", Clue.Hint);
        }
    }

    private static bool HasStatedSize(Photo photo) =>
        photo.Facts!.Tags.Stated is var stated && (stated == photo.Size || stated == new Size(photo.Size.Height, photo.Size.Width));
}
