using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace SahFast.Storage;

/// <summary>The calls of Linux and macOS that .NET lacks, or whose errors it hides. An import returns -1 on failure.</summary>
internal static unsafe partial class Unix
{
    public const int ExclusiveLock = 2 | NoWait;
    private const int NoWait = 4;
    private const int Interrupted = 4;

    public static int WouldBlock => OperatingSystem.IsMacOS() ? 35 : 11;

    public static int CloseOnExec => OperatingSystem.IsMacOS() ? 0x1000000 : 0x80000;

    /// <summary>Makes a call until no signal interrupts it, and returns its errno, or 0.</summary>
    public static int ErrorOf(Func<int> call)
    {
        int error;
        do
        {
            error = call() < 0 ? Marshal.GetLastPInvokeError() : 0;
        }
        while (error == Interrupted);
        return error;
    }

    /// <summary>Returns the errno, or 0.</summary>
    public static int Fsync(SafeFileHandle file) =>
        ErrorOf(() => KeepError(((delegate* unmanaged<int, int>)Find("fsync"))((int)file.DangerousGetHandle())));

    /// <summary>Returns the errno, or 0.</summary>
    public static int Flock(SafeFileHandle file, int operation) =>
        ErrorOf(() => KeepError(((delegate* unmanaged<int, int, int>)Find("flock"))((int)file.DangerousGetHandle(), operation)));

    /// <summary>Whether Linux has the file from NFS or SMB.</summary>
    public static bool IsOnNetwork(SafeFileHandle file)
    {
        const uint Nfs = 0x6969, Smb = 0x517B, Smb2 = 0xFE534D42, Cifs = 0xFF534D42;

        // The type is the first member of struct statfs.
        uint* record = stackalloc uint[64];
        return OperatingSystem.IsLinux()
            && ((delegate* unmanaged<int, uint*, int>)Find("fstatfs"))((int)file.DangerousGetHandle(), record) == 0
            && record[0] is Nfs or Smb or Smb2 or Cifs;
    }

    /// <summary>Throws an error that names <paramref name="path"/>.</summary>
    public static void Rename(string source, string target, string path)
    {
        if (ErrorOf(() => Rename(source, target)) is not 0 and int error)
        {
            throw new IOException($"{path}: could not be replaced: {Marshal.GetPInvokeErrorMessage(error)}", error);
        }
    }

    // open and fcntl are variadic, and an Arm Mac takes variadic arguments from the stack. So neither may be given a third.
    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "link", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Link(string existing, string added);

    [LibraryImport("libc", EntryPoint = "fcntl", SetLastError = true)]
    public static partial int Fcntl(SafeFileHandle file, int command);

    [LibraryImport("libc", EntryPoint = "fchown")]
    public static partial int Fchown(SafeFileHandle file, int owner, int group);

    [LibraryImport("libc", EntryPoint = "fchmod")]
    public static partial int Fchmod(SafeFileHandle file, int mode);

    [LibraryImport("libc", EntryPoint = "getxattr", StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint GetAttribute(string path, string name, Span<byte> value, nint size);

    [LibraryImport("libc", EntryPoint = "fsetxattr", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SetAttribute(SafeFileHandle file, string name, ReadOnlySpan<byte> value, nint size, int flags);

    private static int Rename(string source, string target)
    {
        var rename = (delegate* unmanaged<byte*, byte*, int>)Find("rename");
        fixed (byte* from = Encoding.UTF8.GetBytes(source + '\0'), to = Encoding.UTF8.GetBytes(target + '\0'))
        {
            return KeepError(rename(from, to));
        }
    }

    // An import would go straight to libc, past a preloaded library that sees .NET's own writes and must see these calls too.
    private static nint Find(string name) => NativeLibrary.GetExport(NativeLibrary.GetMainProgramHandle(), name);

    private static int KeepError(int result)
    {
        Marshal.SetLastPInvokeError(Marshal.GetLastSystemError());
        return result;
    }
}
