using System.Drawing;

namespace SahFast.Imaging;

/// <summary>One photo of a group of copies.</summary>
public sealed class PhotoCopy
{
    internal PhotoCopy(long id, string path, Size size, long bytes, long? identicalTo)
    {
        Id = id;
        Path = path;
        Size = size;
        Bytes = bytes;
        IdenticalTo = identicalTo;
    }

    /// <summary>Its id in the index.</summary>
    public long Id { get; }

    /// <summary>Its full path.</summary>
    public string Path { get; }

    /// <summary>Its pixels, upright.</summary>
    public Size Size { get; }

    /// <summary>The length of its file.</summary>
    public long Bytes { get; }

    /// <summary>The id of the group's first copy that has the same bytes, if one comes before it.</summary>
    public long? IdenticalTo { get; }
}
