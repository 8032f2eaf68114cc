using System.Drawing;
using SahFast.Imaging.Duplicates;

namespace SahFast.Imaging;

/// <summary>One photo of a group of copies.</summary>
public sealed class PhotoCopy
{
    internal PhotoCopy(Photo photo, string reason)
    {
        Photo = photo;
        Reason = reason;
    }

    /// <summary>Its id in the index.</summary>
    public long Id => Photo.Id;

    /// <summary>Its full path.</summary>
    public string Path => Photo.Path;

    /// <summary>Its pixels, upright. Empty if it cannot be decoded.</summary>
    public Size Size => Photo.Size;

    /// <summary>The length of its file.</summary>
    public long Bytes => Photo.Bytes;

    /// <summary>The id of the group's first copy that has the same bytes, if one comes before it.</summary>
    public long? IdenticalTo { get; internal init; }

    /// <summary>For a person to read: why a group's first was chosen, or what another copy has lost or gained.</summary>
    public string Reason { get; }

    /// <summary>Why this copy may not rightly come after the first, or null. The first has a doubt if any of its group has.</summary>
    public string? Doubt { get; internal init; }

    /// <summary>Whether it is to be kept with the first: a RAW file, or the camera's own picture of one.</summary>
    public bool IsCompanion { get; internal init; }

    internal Photo Photo { get; }
}
