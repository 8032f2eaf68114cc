using System.Drawing;

namespace SahFast.Imaging.Folders;

/// <summary>A photo of a listing.</summary>
/// <param name="name">Its path below the folder, with forward slashes.</param>
/// <param name="path">Where to open it.</param>
/// <param name="position">Its place in the whole listing, which a part of the listing keeps.</param>
internal sealed class PhotoFile(string name, string path, int position)
{
    private long? _stamp;

    public string Name => name;

    public string Path => path;

    public int Position => position;

    /// <summary>The part to describe, in pixels of the upright photo.</summary>
    public Rectangle? Crop { get; private init; }

    /// <summary>Taken once, before the photo is read, so that a change during the run shows in the next. 0 if it cannot be taken.</summary>
    public long Stamp => _stamp ??= ReadStamp();

    /// <summary>The same file, or a part of it, in another listing.</summary>
    public PhotoFile At(int newPosition, Rectangle? crop) => new(name, path, newPosition) { Crop = crop };

    private long ReadStamp()
    {
        try
        {
            return PhotoStamp.Of(path).Hash;
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            // Reading the photo fails likewise, and says why.
            return 0;
        }
    }
}
