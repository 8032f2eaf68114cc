using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace SahFast.Imaging;

/// <summary>What tells, without reading a file, that it has changed.</summary>
internal readonly record struct PhotoStamp(long Length, long WrittenTicks)
{
    /// <summary>The stamp as the one number that an index keeps.</summary>
    public long Hash => unchecked((long)XxHash3.HashToUInt64(MemoryMarshal.AsBytes<long>([Length, WrittenTicks])));

    /// <summary>The stamp of the file that <paramref name="path"/> names, through links.</summary>
    public static PhotoStamp Of(string path)
    {
        var file = new FileInfo(path);
        if (file.LinkTarget is not null)
        {
            file = (FileInfo)file.ResolveLinkTarget(returnFinalTarget: true)!;
        }

        return file.Exists
            ? new PhotoStamp(file.Length, file.LastWriteTimeUtc.Ticks)
            : throw new FileNotFoundException($"{path}: no such file", path);
    }
}
