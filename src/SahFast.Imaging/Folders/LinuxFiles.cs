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
    private const int CreateToReadAndWrite = 0x42, Exclusive = 0x80;
    private const int FileMode = 0b110_110_110, FolderMode = 0b111_111_111;
    private const uint NoReplace = 1;
    private const int TypeMask = 0xF000;
    private const int FolderType = 0x4000;
    private const int LinkType = 0xA000;
    private const int EntryNameOffset = 19;
    private const int NoSuchEntry = 2;
    private const int AccessDenied = 13;
    private const int AlreadyExists = 17;
    private const int OtherFileSystem = 18;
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

    public static SafeFileHandle OpenRead(string path) => Open(FileNames.ToBytes(path), ReadOnlyCloseOnExec, 0) is >= 0 and int descriptor
        ? new SafeFileHandle(descriptor, ownsHandle: true)
        : throw Failure(path);

    public static SafeFileHandle Create(string path, bool mustBeNew) =>
        Open(FileNames.ToBytes(path), ReadOnlyCloseOnExec | CreateToReadAndWrite | (mustBeNew ? Exclusive : 0), FileMode)
            is >= 0 and int file
            ? new SafeFileHandle(file, ownsHandle: true)
            : throw ChangeFailure(path);

    public static void CreateFolder(string path) => Require(MakeFolder(FileNames.ToBytes(path), FolderMode), path);

    public static void Remove(string path) => Require(RemoveEntry(FileNames.ToBytes(path)), path);

    /// <summary>Renames, and never over another file. False if the two are on different file systems.</summary>
    public static bool TryRename(string source, string target)
    {
        byte[] from = FileNames.ToBytes(source), to = FileNames.ToBytes(target);
        bool hasCall = NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "renameat2", out _);
        if (hasCall && RenameAt(WorkingFolder, from, WorkingFolder, to, NoReplace) == 0)
        {
            return true;
        }

        // Network and FUSE file systems may not know the flag. There, a look just before must do.
        if ((hasCall && Marshal.GetLastPInvokeError() == AlreadyExists) || Files.TryStatus(target, followLink: false) is not null)
        {
            throw new IOException($"{target} exists already");
        }

        return Rename(from, to) == 0 || (Marshal.GetLastPInvokeError() == OtherFileSystem ? false : throw ChangeFailure(source));
    }

    private static void Require(int result, string path)
    {
        if (result != 0)
        {
            throw ChangeFailure(path);
        }
    }

    private static IOException ChangeFailure(string path) => new($"{path}: {Marshal.GetLastPInvokeErrorMessage()}");

    private static Exception Failure(string path) => Marshal.GetLastPInvokeError() switch
    {
        NoSuchEntry or NotAFolder => new FileNotFoundException($"{path}: no such file", path),
        AccessDenied => new UnauthorizedAccessException($"{path}: no permission to read it"),
        int error => new IOException($"{path}: {Marshal.GetPInvokeErrorMessage(error)}"),
    };

    [LibraryImport(Library, EntryPoint = "statx", SetLastError = true)]
    private static partial int Statx(int folder, byte[] path, int flags, uint mask, out StatxFields fields);

    [LibraryImport(Library, EntryPoint = "open", SetLastError = true)]
    private static partial int Open(byte[] path, int flags, int mode);

    [LibraryImport(Library, EntryPoint = "mkdir", SetLastError = true)]
    private static partial int MakeFolder(byte[] path, int mode);

    [LibraryImport(Library, EntryPoint = "remove", SetLastError = true)]
    private static partial int RemoveEntry(byte[] path);

    [LibraryImport(Library, EntryPoint = "rename", SetLastError = true)]
    private static partial int Rename(byte[] source, byte[] target);

    [LibraryImport(Library, EntryPoint = "renameat2", SetLastError = true)]
    private static partial int RenameAt(int sourceFolder, byte[] source, int targetFolder, byte[] target, uint flags);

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
