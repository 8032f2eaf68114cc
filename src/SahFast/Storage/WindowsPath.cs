using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace SahFast.Storage;

/// <summary>A folder on Windows has many names: through junctions and substituted drives, in short form, and in any case.</summary>
internal static partial class WindowsPath
{
    private const int BackupSemantics = 0x02000000;
    private const int LongestPath = 1 << 15;
    private const string LocalPrefix = @"\\?\";
    private const string NetworkPrefix = @"\\?\UNC\";

    /// <summary>Follows a last link, and gives the folders their one true name. The file need not exist.</summary>
    public static string Resolve(string path)
    {
        var file = new FileInfo(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));
        bool isLink = file.Exists && file.LinkTarget is not null;
        return WithTrueFolders(isLink ? file.ResolveLinkTarget(returnFinalTarget: true)!.FullName : file.FullName);
    }

    // A file is never asked for its name, since a rewrite may have just moved it aside.
    private static string WithTrueFolders(string full) =>
        Directory.Exists(full) && TrueName(full) is { } name ? name
        : Path.GetDirectoryName(full) is { } parent ? Path.Join(WithTrueFolders(parent), Path.GetFileName(full))
        : full;

    /// <summary>Null where the folder cannot be opened, or its driver cannot tell.</summary>
    private static string? TrueName(string folder)
    {
        using SafeFileHandle handle = Open(folder, 0, FileShare.ReadWrite | FileShare.Delete, 0, FileMode.Open, BackupSemantics, 0);
        int length = handle.IsInvalid ? 0 : GetFinalName(handle, [], 0, 0);
        if (length is <= 0 or > LongestPath)
        {
            return null;
        }

        var buffer = new char[length];
        length = GetFinalName(handle, buffer, buffer.Length, 0);
        string name = length < buffer.Length ? new string(buffer, 0, length) : "";
        name = Path.TrimEndingDirectorySeparator(name);
        return name.StartsWith(NetworkPrefix, StringComparison.Ordinal) ? $@"\\{name[NetworkPrefix.Length..]}"
            : name.StartsWith(LocalPrefix, StringComparison.Ordinal) ? name[LocalPrefix.Length..]
            : null;
    }

    [LibraryImport("kernel32", EntryPoint = "CreateFileW", StringMarshalling = StringMarshalling.Utf16)]
    private static partial SafeFileHandle Open(
        string path, int access, FileShare share, nint security, FileMode mode, int flags, nint template);

    [LibraryImport("kernel32", EntryPoint = "GetFinalPathNameByHandleW", StringMarshalling = StringMarshalling.Utf16)]
    private static partial int GetFinalName(SafeFileHandle file, Span<char> name, int capacity, int flags);
}
