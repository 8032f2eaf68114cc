using Microsoft.Win32.SafeHandles;

namespace SahFast.Storage;

/// <summary>
/// Windows lets a mapped file be renamed, but not replaced. So it steps aside before the new one takes its name.
/// While PATH is missing, which after a crash lasts until the next writer, PATH.sahfast-aside stands for it.
/// </summary>
internal static class MappedFileSwap
{
    private const int Attempts = 4;

    /// <summary>For the target's only writer.</summary>
    public static void Replace(PendingFile file, string target)
    {
        if (!OperatingSystem.IsWindows() || !File.Exists(target))
        {
            file.Rename();
            return;
        }

        if (Disk.Try(() => File.Move(file.TemporaryPath, target, overwrite: true)))
        {
            return;
        }

        // The last swap may have failed to free that name.
        Disk.Try(() => Settle(target));
        file.MoveOnWindows(target, AsideOf(target));
        try
        {
            file.MoveOnWindows(file.TemporaryPath, target);
        }
        finally
        {
            Disk.Try(() => Settle(target));
        }
    }

    /// <summary>Ends a swap that is half done: backwards if the new file has not arrived, else forwards. For the only writer.</summary>
    public static void Settle(string target)
    {
        if (!File.Exists(AsideOf(target)))
        {
            return;
        }

        if (!File.Exists(target))
        {
            File.Move(AsideOf(target), target);
        }
        else if (OperatingSystem.IsWindows())
        {
            // It cannot be deleted while it is mapped, but must free its name.
            string discarded = TemporaryFiles.NewPath(target);
            File.Move(AsideOf(target), discarded);
            Disk.Try(() => File.Delete(discarded));
        }
    }

    /// <summary>The full path at which the file is to be read just now.</summary>
    public static string Locate(string path)
    {
        string full = SystemPath.Full(path);
        return !File.Exists(full) && File.Exists(AsideOf(full)) ? AsideOf(full) : full;
    }

    /// <summary>Opens the file, even in the middle of a swap, in a way that allows the next one.</summary>
    public static SafeFileHandle Open(string path, FileAccess access)
    {
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                return access == FileAccess.Read
                    ? FileLocks.OpenToRead(Locate(path))
                    : File.OpenHandle(Locate(path), FileMode.Open, access, FileShare.ReadWrite | FileShare.Delete);
            }
            catch (FileNotFoundException) when (attempt < Attempts)
            {
                // It may have moved since it was located.
            }
        }
    }

    private static string AsideOf(string target) => target + ".sahfast-aside";
}
