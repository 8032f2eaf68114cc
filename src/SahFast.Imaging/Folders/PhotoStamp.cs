using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace SahFast.Imaging.Folders;

/// <summary>
/// The number that an index keeps with a photo. Its high bits come from the file's version, its length and time, and tell a change
/// without reading it. The others come from samples of its content, and tell it under another name. Version 0.1 kept the version alone.
/// </summary>
internal static class PhotoStamp
{
    /// <summary>The stamp of an item that came from no known file.</summary>
    public const long None = 0;

    private const int ContentBits = 36;
    private const int Samples = 16;
    private const int SampleBytes = 4096;

    public static long VersionOf(FileStatus file) =>
        unchecked((long)XxHash3.HashToUInt64(MemoryMarshal.AsBytes<long>([file.Length, file.WrittenTicks])));

    public static bool IsOfVersion(long stamp, long version) => stamp >> ContentBits == version >> ContentBits;

    public static long ContentOf(long stamp) => stamp & ((1L << ContentBits) - 1);

    /// <summary>The stamp of a file, or its version alone where it cannot be read.</summary>
    public static long Read(string path, FileStatus status)
    {
        long version = VersionOf(status);
        try
        {
            // A pipe has no length, and opening one could wait for ever.
            return status.Length == 0 ? version : version - ContentOf(version) + ContentOf(HashSamples(path, status.Length));
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return version;
        }
    }

    private static long HashSamples(string path, long length)
    {
        using FileStream file = Files.OpenRead(path);
        Span<byte> sample = stackalloc byte[SampleBytes];
        long hash = length;
        long step = Math.Max(SampleBytes, (length - SampleBytes) / (Samples - 1));
        for (long offset = 0; offset < length; offset += step)
        {
            hash = unchecked((long)XxHash3.HashToUInt64(sample[..RandomAccess.Read(file.SafeFileHandle, sample, offset)], hash));
        }

        return hash;
    }
}
