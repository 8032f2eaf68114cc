using System.IO.Hashing;
using SahFast.Storage;

namespace SahFast.Imaging.Folders;

/// <summary>The file system, for paths as <see cref="FileNames"/> spells them.</summary>
internal static class Files
{
    private static readonly EnumerationOptions Everything = new() { AttributesToSkip = 0, IgnoreInaccessible = false };

    /// <summary>The status of what a path leads to, or of the link itself.</summary>
    public static FileStatus Status(string path, bool followLink = true) =>
        OperatingSystem.IsLinux() ? LinuxFiles.Status(path, followLink) : PortableStatus(path, followLink);

    public static FileStatus? TryStatus(string path, bool followLink = true)
    {
        try
        {
            return Status(path, followLink);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>The names in a folder, in no order, or null where it cannot be listed.</summary>
    public static string[]? TryList(string folder)
    {
        try
        {
            return OperatingSystem.IsLinux()
                ? LinuxFiles.List(folder)
                : [.. new DirectoryInfo(folder).EnumerateFileSystemInfos("*", Everything).Select(entry => entry.Name)];
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    public static FileStream OpenRead(string path) => OperatingSystem.IsLinux()
        ? new FileStream(LinuxFiles.OpenRead(path), FileAccess.Read, bufferSize: 0)
        : new FileStream(SystemPath.Full(path), FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

    /// <summary>Of all the file's bytes.</summary>
    public static UInt128 Checksum(string path)
    {
        var hash = new XxHash128();
        using var file = new BufferedStream(OpenRead(path), 1 << 16);
        hash.Append(file);
        return hash.GetCurrentHashAsUInt128();
    }

    private static FileStatus PortableStatus(string path, bool followLink)
    {
        var file = new FileInfo(followLink ? SystemPath.Resolve(path) : path);
        bool isFolder = Directory.Exists(file.FullName);
        bool isLink = file.LinkTarget is not null;
        return isFolder || isLink || file.Exists
            ? new FileStatus(new(0, 0, file.FullName), file.Exists ? file.Length : 0, file.LastWriteTimeUtc.Ticks, isFolder, isLink)
            : throw new FileNotFoundException($"{path}: no such file", path);
    }
}
