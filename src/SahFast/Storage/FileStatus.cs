using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace SahFast.Storage;

/// <summary>What .NET does not tell of a file: which one it is, whatever its name, and whose.</summary>
internal readonly partial record struct FileStatus((long Device, long Number) Identity, int Mode, int Owner, int Group, int Links)
{
    private const int KindBits = 0xF000;
    private const int Regular = 0x8000;
    private const int RecordBytes = 256;
    private const int CurrentFolder = -100;
    private const int EmptyPath = 0x1000;
    private const int AskTheServer = 0x2000;
    private const int BasicFields = 0x7FF;

    public bool IsRegular => (Mode & KindBits) == Regular;

    public int Permissions => Mode & ~KindBits;

    private static int Stale => OperatingSystem.IsMacOS() ? 70 : 116;

    private static bool IsIntelMac => RuntimeInformation.ProcessArchitecture == Architecture.X64;

    /// <summary>Whether <paramref name="path"/> still names an open file.</summary>
    public static bool Names(string path, SafeFileHandle file) => Of(path)?.Identity == Of(file).Identity;

    /// <summary>Follows links. Null if no file can be reached there.</summary>
    public static FileStatus? Of(string path)
    {
        if (OperatingSystem.IsWindows())
        {
            using SafeFileHandle? file = File.Exists(path) ? File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete) : null;
            return file is null ? null : Of(file);
        }

        var record = new byte[RecordBytes];
        Func<int> call = OperatingSystem.IsMacOS()
            ? () => IsIntelMac ? IntelStat(path, record) : Stat(path, record)
            : () => Statx(CurrentFolder, path, 0, BasicFields, record);
        return Unix.ErrorOf(call) == 0 ? Parse(record) : null;
    }

    /// <summary>NFS forgets an open file that another machine has replaced or removed. It then has an identity that no file has.</summary>
    public static FileStatus Of(SafeFileHandle file)
    {
        var record = new byte[RecordBytes];
        int error;
        if (OperatingSystem.IsWindows())
        {
            error = GetFileInformationByHandle(file, record) == 0 ? Marshal.GetLastPInvokeError() : 0;
        }
        else
        {
            error = Unix.ErrorOf(OperatingSystem.IsMacOS()
                ? () => IsIntelMac ? IntelFstat(file, record) : Fstat(file, record)
                : () => Statx(file, "", EmptyPath | AskTheServer, BasicFields, record));
        }

        return error == 0 ? Parse(record)
            : error == Stale && !OperatingSystem.IsWindows() ? new FileStatus((-1, -1), Regular, 0, 0, 0)
            : throw new IOException($"an open file is lost: {Marshal.GetPInvokeErrorMessage(error)}");
    }

    // The offsets are those of BY_HANDLE_FILE_INFORMATION, Darwin's stat and Linux's statx, each the same on every processor.
    private static FileStatus Parse(byte[] record)
    {
        if (OperatingSystem.IsWindows())
        {
            // Wine forgets the volume of a file that is renamed while open, and files are compared only within a folder.
            return new FileStatus((0, At<long>(44)), Regular, 0, 0, At<int>(40));
        }

        return OperatingSystem.IsMacOS()
            ? new FileStatus((At<int>(0), At<long>(8)), At<ushort>(4), At<int>(16), At<int>(20), At<ushort>(6))
            : new FileStatus((At<long>(136), At<long>(32)), At<ushort>(28), At<int>(20), At<int>(24), At<int>(16));

        T At<T>(int offset)
            where T : struct => MemoryMarshal.Read<T>(record.AsSpan(offset));
    }

    [LibraryImport("libc", EntryPoint = "statx", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Statx(int folder, string path, int flags, int fields, Span<byte> record);

    [LibraryImport("libc", EntryPoint = "statx", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Statx(SafeFileHandle file, string path, int flags, int fields, Span<byte> record);

    [LibraryImport("libc", EntryPoint = "stat", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Stat(string path, Span<byte> record);

    [LibraryImport("libc", EntryPoint = "stat$INODE64", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int IntelStat(string path, Span<byte> record);

    [LibraryImport("libc", EntryPoint = "fstat", SetLastError = true)]
    private static partial int Fstat(SafeFileHandle file, Span<byte> record);

    [LibraryImport("libc", EntryPoint = "fstat$INODE64", SetLastError = true)]
    private static partial int IntelFstat(SafeFileHandle file, Span<byte> record);

    [LibraryImport("kernel32", SetLastError = true)]
    private static partial int GetFileInformationByHandle(SafeFileHandle file, Span<byte> record);
}
