using Microsoft.Win32.SafeHandles;

namespace SahFast.Storage;

/// <summary>
/// On Unix, .NET takes a shared lock on each file that it opens, except one to be written on a network share. SMB enforces locks:
/// a shared one refuses every write, its holder's too, and an exclusive one every other handle's reads. So only a file that holds
/// no data may be locked there.
/// </summary>
internal static class FileLocks
{
    /// <summary>Opens a file without standing in the way of its writer. Fails as <see cref="File.OpenHandle"/> does.</summary>
    public static SafeFileHandle OpenToRead(string fullPath)
    {
        int descriptor = -1;
        bool isOpen = !OperatingSystem.IsWindows() && !Directory.Exists(fullPath)
            && Unix.ErrorOf(() => descriptor = Unix.Open(fullPath, Unix.CloseOnExec)) == 0;
        return isOpen
            ? new SafeFileHandle(descriptor, ownsHandle: true)
            : File.OpenHandle(fullPath, share: FileShare.ReadWrite | FileShare.Delete);
    }

    /// <summary>Whether a writer holds .NET's lock on the file. Null on a network share, where it takes none.</summary>
    public static bool? IsInUse(string fullPath)
    {
        if (OperatingSystem.IsWindows())
        {
            return !Disk.Try(() => File.OpenHandle(fullPath, FileMode.Open, FileAccess.ReadWrite, FileShare.None).Dispose());
        }

        using SafeFileHandle file = OpenToRead(fullPath);
        return Unix.IsOnNetwork(file) ? null : Unix.Flock(file, Unix.ExclusiveLock) == Unix.WouldBlock;
    }

    /// <summary>Whether a write to an open file failed as it does where another program holds a lock that the system enforces.</summary>
    public static bool Refused(IOException failure) =>
        failure.InnerException is UnauthorizedAccessException || failure.HResult == Disk.LockViolation;
}
