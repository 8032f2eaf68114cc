using System.Drawing;

namespace SahFast.Imaging.Folders;

/// <summary>A photo of a listing.</summary>
/// <param name="name">Its path below the listing's first folder, with forward slashes, or its full path if it lies elsewhere.</param>
/// <param name="path">Where to open it.</param>
/// <param name="position">Its place in the whole listing, which a part of the listing keeps.</param>
/// <param name="status">Its status, if that is known already.</param>
internal sealed class PhotoFile(string name, string path, int position, FileStatus? status = null)
{
    private FileStatus? _status = status;
    private long? _stamp;

    public string Name => name;

    public string Path => path;

    public int Position => position;

    /// <summary>The part to describe, in pixels of the upright photo.</summary>
    public Rectangle? Crop { get; private init; }

    /// <summary>Taken once, before the photo is read, so that a change during the run shows in the next.</summary>
    public FileStatus? Status => _status ??= Files.TryStatus(path);

    public long Version => Status is { } known ? PhotoStamp.VersionOf(known) : PhotoStamp.None;

    /// <summary>Reads a little of the file, the first time.</summary>
    public long Stamp => _stamp ??= Status is { } known ? PhotoStamp.Read(path, known) : PhotoStamp.None;

    /// <summary>The same file, or a part of it, in another listing.</summary>
    public PhotoFile At(int newPosition, Rectangle? crop) => new(name, path, newPosition, _status) { Crop = crop };
}
