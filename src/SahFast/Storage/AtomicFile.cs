using System.Runtime.InteropServices;

namespace SahFast.Storage;

/// <summary>Replaces a file whole or not at all.</summary>
internal static partial class AtomicFile
{
    /// <summary>Writes beside <paramref name="path"/>, flushes to disk and renames. On any failure the old file stays as it was.</summary>
    public static void Write(string path, Action<FileStream> write)
    {
        string target = ResolveTarget(path);
        string folder = Path.GetDirectoryName(target)!;
        string temporary = Path.Combine(folder, $".sahfast-{Guid.NewGuid():N}.tmp");
        try
        {
            using (FileStream stream = Create(temporary, path))
            {
                if (!OperatingSystem.IsWindows() && File.Exists(target))
                {
                    File.SetUnixFileMode(stream.SafeFileHandle, File.GetUnixFileMode(target));
                }

                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(temporary, target, overwrite: true);
            FlushFolder(folder);
        }
        catch (IOException exception) when (exception.Message.Contains(temporary, StringComparison.Ordinal))
        {
            throw new IOException(exception.Message.Replace(temporary, path, StringComparison.Ordinal), exception);
        }
        finally
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }
        }
    }

    /// <summary>The file that <paramref name="path"/> names, through links. Throws where it cannot be written.</summary>
    public static string ResolveTarget(string path)
    {
        var file = new FileInfo(path);
        string target = (file.LinkTarget is null ? null : file.ResolveLinkTarget(returnFinalTarget: true))?.FullName ?? file.FullName;
        if (Directory.Exists(target))
        {
            throw new IOException($"{path}: is a folder, not a file");
        }

        // Renaming over /dev/null would replace the device.
        if (Path.GetDirectoryName(target) == "/dev")
        {
            throw new IOException($"{path}: is a device, not a file");
        }

        return Directory.Exists(Path.GetDirectoryName(target))
            ? target
            : throw new DirectoryNotFoundException($"{path}: its folder does not exist");
    }

    private static FileStream Create(string temporary, string path)
    {
        try
        {
            return new FileStream(temporary, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, bufferSize: 1 << 16);
        }
        catch (UnauthorizedAccessException exception)
        {
            throw new IOException($"{path}: no permission to write in its folder", exception);
        }
    }

    // A rename survives a power cut only once its folder is flushed, and .NET cannot open a folder.
    private static void FlushFolder(string folder)
    {
        int descriptor = OperatingSystem.IsWindows() ? -1 : Open(folder, 0);
        if (descriptor >= 0)
        {
            _ = Fsync(descriptor);
            _ = Close(descriptor);
        }
    }

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "fsync")]
    private static partial int Fsync(int descriptor);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int Close(int descriptor);
}
