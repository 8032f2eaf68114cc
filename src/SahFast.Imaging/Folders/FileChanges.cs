using SahFast.Storage;

namespace SahFast.Imaging.Folders;

/// <summary>Changes to the file system, for paths as <see cref="FileNames"/> spells them. None replaces a file.</summary>
internal static class FileChanges
{
    /// <summary>A move between file systems copies to a name with this ending first.</summary>
    public const string PartSuffix = ".sahfast-part";

    /// <summary>Also a link to nothing.</summary>
    public static bool Exists(string path) => Files.TryStatus(path, followLink: false) is not null;

    public static void CreateFolder(string folder)
    {
        if (Files.TryStatus(folder) is { IsFolder: true })
        {
            return;
        }

        if (!OperatingSystem.IsLinux())
        {
            Directory.CreateDirectory(folder);
            return;
        }

        CreateFolder(Path.GetDirectoryName(folder)!);
        LinuxFiles.CreateFolder(folder);
        FlushFolderOf(folder);
    }

    /// <summary>Opens a file to read and write, without emptying it.</summary>
    public static FileStream Create(string path, bool mustBeNew) => OperatingSystem.IsLinux()
        ? new FileStream(LinuxFiles.Create(path, mustBeNew), FileAccess.ReadWrite, bufferSize: 0)
        : new FileStream(path, mustBeNew ? FileMode.CreateNew : FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize: 0);

    /// <summary>Removes a file, or a folder that is empty.</summary>
    public static void Remove(string path)
    {
        if (OperatingSystem.IsLinux())
        {
            LinuxFiles.Remove(path);
        }
        else if (Directory.Exists(path))
        {
            Directory.Delete(path);
        }
        else
        {
            File.Delete(path);
        }
    }

    /// <summary>Moves a file. Wherever this is stopped, the file is whole in one place or in both.</summary>
    public static void Move(string source, string target)
    {
        CreateFolder(Path.GetDirectoryName(target)!);
        if (TryRename(source, target))
        {
            return;
        }

        string part = target + PartSuffix;
        try
        {
            RemovePart(target);
            Copy(source, part);
            if (Files.Checksum(part) != Files.Checksum(source) || !TryRename(part, target))
            {
                throw new IOException($"{target}: could not be copied faithfully");
            }
        }
        finally
        {
            Disk.Try(() => RemovePart(target));
        }

        try
        {
            FlushFolderOf(target);
            Remove(source);
        }
        catch (Exception exception) when (Disk.IsFailure(exception) && Exists(source))
        {
            Disk.Try(() => Remove(target));
            throw;
        }
    }

    /// <summary>Removes what an interrupted move to <paramref name="target"/> has left.</summary>
    public static void RemovePart(string target)
    {
        if (Exists(target + PartSuffix))
        {
            Remove(target + PartSuffix);
        }
    }

    public static void FlushFolderOf(string path)
    {
        string folder = Path.GetDirectoryName(path)!;
        if (OperatingSystem.IsLinux())
        {
            using FileStream opened = Files.OpenRead(folder);
            Disk.Flush(opened.SafeFileHandle, path);
        }
        else if (!OperatingSystem.IsWindows())
        {
            Disk.FlushFolder(folder, path);
        }
    }

    // False between file systems, where .NET would copy with no flush and no check.
    private static bool TryRename(string source, string target)
    {
        if (OperatingSystem.IsLinux())
        {
            return LinuxFiles.TryRename(source, target);
        }

        if (Path.GetDirectoryName(source) == Path.GetDirectoryName(target)
            || (OperatingSystem.IsWindows() && Path.GetPathRoot(source) == Path.GetPathRoot(target)))
        {
            File.Move(source, target, overwrite: false);
            return true;
        }

        bool isLinked = !OperatingSystem.IsWindows() && Unix.Link(source, target) == 0;
        if (isLinked)
        {
            File.Delete(source);
        }

        return isLinked;
    }

    private static void Copy(string source, string target)
    {
        using FileStream from = Files.OpenRead(source);
        using FileStream to = Create(target, mustBeNew: true);
        var buffer = new byte[1 << 20];
        long offset = 0;
        for (int count; (count = from.Read(buffer)) > 0; offset += count)
        {
            Disk.Write(to.SafeFileHandle, buffer.AsSpan(0, count), offset, target);
        }

        // Not every file system keeps these.
        Ownership.Copy(source, to.SafeFileHandle);
        Disk.Try(() => File.SetLastWriteTimeUtc(to.SafeFileHandle, File.GetLastWriteTimeUtc(from.SafeFileHandle)));
        Disk.Flush(to.SafeFileHandle, target);
    }
}
