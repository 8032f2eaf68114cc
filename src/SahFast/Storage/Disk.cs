using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace SahFast.Storage;

/// <summary>Writes and flushes whose every failure is an <see cref="IOException"/> that starts with the user's path.</summary>
internal static class Disk
{
    public const int SharingViolation = unchecked((int)0x80070020);
    public const int LockViolation = unchecked((int)0x80070021);
    private const int DeviceError = 5;
    private const int NoAccess = 13;
    private const int Invalid = 22;
    private const int NoSpace = 28;
    private const int DarwinFullSync = 51;

    private static int NotSupported => OperatingSystem.IsMacOS() ? 45 : 95;

    public static void Write(SafeFileHandle file, ReadOnlySpan<byte> bytes, long offset, string path)
    {
        try
        {
            RandomAccess.Write(file, bytes, offset);
        }
        catch (ArgumentOutOfRangeException exception)
        {
            // This is how .NET reports EFBIG.
            throw new IOException($"{path}: the file would be larger than the file system or this process allows", exception);
        }
        catch (Exception exception) when (IsFailure(exception))
        {
            throw Failure(path, exception);
        }
    }

    /// <summary>
    /// .NET's flush hides a failed fsync. After one, the system may drop the pages and let the next fsync succeed, so the caller
    /// must not save through this file again.
    /// </summary>
    public static void Flush(SafeFileHandle file, string path)
    {
        if (OperatingSystem.IsWindows())
        {
            FlushOnWindows(file, path);
            return;
        }

        RequireFlushed(Unix.Fsync(file), path);

        // On macOS fsync leaves the bytes in the drive's cache. File systems that cannot empty it refuse in many ways.
        if (OperatingSystem.IsMacOS() && Unix.ErrorOf(() => Unix.Fcntl(file, DarwinFullSync)) is (DeviceError or NoSpace) and int error)
        {
            RequireFlushed(error, path);
        }
    }

    /// <summary>A rename survives a power cut only once its folder is flushed. For Unix, where .NET cannot open a folder.</summary>
    public static void FlushFolder(string folder, string path)
    {
        int descriptor = -1;
        int error = Unix.ErrorOf(() => descriptor = Unix.Open(folder, Unix.CloseOnExec));
        if (error == 0)
        {
            using var handle = new SafeFileHandle(descriptor, ownsHandle: true);
            Flush(handle, path);
        }
        else if (error != NoAccess)
        {
            RequireFlushed(error, path);
        }
    }

    /// <summary>Takes a step that a save can do without, or that tidies up after a failure which it must not hide.</summary>
    public static bool Try(Action step)
    {
        try
        {
            step();
            return true;
        }
        catch (Exception exception) when (IsFailure(exception))
        {
            return false;
        }
    }

    public static bool IsFailure(Exception exception) => exception is IOException or UnauthorizedAccessException;

    /// <summary>.NET ends its message with the name by which the file was opened, which may be a temporary one.</summary>
    public static IOException Failure(string path, Exception cause) => new(
        $"{path}: {(cause is UnauthorizedAccessException ? "permission denied" : cause.Message.Split(" : '")[0])}", cause)
    {
        HResult = cause.HResult,
    };

    private static void FlushOnWindows(SafeFileHandle file, string path)
    {
        try
        {
            RandomAccess.FlushToDisk(file);
        }
        catch (Exception exception) when (IsFailure(exception))
        {
            throw Failure(path, exception);
        }
    }

    // A file system that has no flush at all says so by these two.
    private static void RequireFlushed(int error, string path)
    {
        if (error != 0 && error != Invalid && error != NotSupported)
        {
            throw new IOException($"{path}: could not be flushed to disk: {Marshal.GetPInvokeErrorMessage(error)}", error);
        }
    }
}
