using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace SahFast.Imaging.Folders;

/// <summary>The calls that .NET lacks: it takes names for UTF-8, and does not tell two hard links to one file.</summary>
internal static unsafe partial class LinuxFiles
{
    private const string Library = "libc";
    private const int WorkingFolder = -100;
    private const int DoNotFollowLink = 0x100;
    private const uint BasicFields = 0x7FF;
    private const int ReadOnlyCloseOnExec = 0x80000;
    private const int TypeMask = 0xF000;
    private const int FolderType = 0x4000;
    private const int LinkType = 0xA000;
    private const int EntryNameOffset = 19;
    private const int NoSuchEntry = 2;
    private const int AccessDenied = 13;
    private const int NotAFolder = 20;

    public static FileStatus Status(string path, bool followLink)
    {
        if (Statx(WorkingFolder, FileNames.ToBytes(path), followLink ? 0 : DoNotFollowLink, BasicFields, out StatxFields fields) != 0)
        {
            throw Failure(path);
        }

        // Some network file systems number every file 0.
        var identity = new FileIdentity(fields.Device, fields.Inode, fields.Inode == 0 ? path : null);
        long ticks = DateTime.UnixEpoch.Ticks + (fields.WrittenSeconds * TimeSpan.TicksPerSecond)
            + (fields.WrittenNanoseconds / TimeSpan.NanosecondsPerTick);
        int type = fields.Mode & TypeMask;
        return new FileStatus(identity, fields.Size, ticks, type == FolderType, type == LinkType);
    }

    public static string[] List(string folder)
    {
        nint stream = OpenDir(FileNames.ToBytes(folder));
        if (stream == 0)
        {
            throw Failure(folder);
        }

        List<string> names = [];
        for (byte* entry; (entry = ReadDir(stream)) is not null;)
        {
            names.Add(FileNames.FromBytes(MemoryMarshal.CreateReadOnlySpanFromNullTerminated(entry + EntryNameOffset)));
        }

        Exception? failure = Marshal.GetLastPInvokeError() == 0 ? null : Failure(folder);
        _ = CloseDir(stream);
        return failure is null ? [.. names.Where(name => name is not ("." or ".."))] : throw failure;
    }

    public static SafeFileHandle OpenRead(string path) => Open(FileNames.ToBytes(path), ReadOnlyCloseOnExec) is >= 0 and int descriptor
        ? new SafeFileHandle(descriptor, ownsHandle: true)
        : throw Failure(path);

    private static Exception Failure(string path) => Marshal.GetLastPInvokeError() switch
    {
        NoSuchEntry or NotAFolder => new FileNotFoundException($"{path}: no such file", path),
        AccessDenied => new UnauthorizedAccessException($"{path}: no permission to read it"),
        int error => new IOException($"{path}: {Marshal.GetPInvokeErrorMessage(error)}"),
    };

    [LibraryImport(Library, EntryPoint = "statx", SetLastError = true)]
    private static partial int Statx(int folder, byte[] path, int flags, uint mask, out StatxFields fields);

    [LibraryImport(Library, EntryPoint = "open", SetLastError = true)]
    private static partial int Open(byte[] path, int flags);

    [LibraryImport(Library, EntryPoint = "opendir", SetLastError = true)]
    private static partial nint OpenDir(byte[] path);

    [LibraryImport(Library, EntryPoint = "readdir", SetLastError = true)]
    private static partial byte* ReadDir(nint stream);

    [LibraryImport(Library, EntryPoint = "closedir")]
    private static partial int CloseDir(nint stream);

    // Unlike struct stat, struct statx is laid out alike on every processor.
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private struct StatxFields
    {
        [FieldOffset(28)]
        public ushort Mode;

        [FieldOffset(32)]
        public ulong Inode;

        [FieldOffset(40)]
        public long Size;

        [FieldOffset(112)]
        public long WrittenSeconds;

        [FieldOffset(120)]
        public uint WrittenNanoseconds;

        [FieldOffset(136)]
        public ulong Device;
    }
}
