namespace SahFast.Storage;

/// <summary>Replaces a file whole or not at all.</summary>
internal static class AtomicFile
{
    /// <summary>Writes beside <paramref name="path"/>, flushes to disk and renames. On a failure the old file stays as it was.</summary>
    public static void Write(string path, Action<FileStream> write)
    {
        string target = ResolveTarget(path);
        TemporaryFiles.Sweep(target);
        using var file = new PendingFile(path, target);
        try
        {
            write(file.Stream);
            file.Commit(file.Rename);
        }
        catch (IOException exception) when (exception.Message.Contains(file.TemporaryPath, StringComparison.Ordinal))
        {
            throw Disk.Failure(path, exception);
        }
    }

    /// <summary>The file that <paramref name="path"/> names, through links. Throws where it cannot be written.</summary>
    public static string ResolveTarget(string path)
    {
        string target = SystemPath.Resolve(path);
        if (Directory.Exists(target))
        {
            throw new IOException($"{path}: is a folder, not a file");
        }

        // Renaming over /dev/null would replace the device.
        if (Path.GetDirectoryName(target) == "/dev" || (!OperatingSystem.IsWindows() && FileStatus.Of(path) is { IsRegular: false }))
        {
            throw new IOException($"{path}: is a device or a pipe, not a file");
        }

        return Directory.Exists(Path.GetDirectoryName(target)) && !Path.EndsInDirectorySeparator(path)
            ? target
            : throw new DirectoryNotFoundException($"{path}: its folder does not exist");
    }
}
