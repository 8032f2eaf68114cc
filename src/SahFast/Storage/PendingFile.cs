namespace SahFast.Storage;

/// <summary>A file that is written beside its target and then takes its place. Disposed before that, it leaves no trace.</summary>
internal sealed class PendingFile : IDisposable
{
    private const int LongestPauseMilliseconds = 512;

    private readonly string _path;
    private readonly string _target;
    private readonly string _displaced;

    /// <param name="path">The user's name for the file, for messages.</param>
    /// <param name="target">What <see cref="AtomicFile.ResolveTarget"/> made of it.</param>
    public PendingFile(string path, string target)
    {
        _path = path;
        _target = target;
        _displaced = TemporaryFiles.NewPath(target);
        TemporaryPath = TemporaryFiles.NewPath(target);
        Stream = Create();
        Ownership.Copy(target, Stream.SafeFileHandle);
    }

    public string TemporaryPath { get; }

    public FileStream Stream { get; }

    /// <summary>Whether the target is now this file. After a failed commit it is so only if the old file could not be put back.</summary>
    public bool IsInPlace { get; private set; }

    /// <summary>Flushes the file, has <paramref name="rename"/> move it over the target, and flushes that.</summary>
    public void Commit(Action rename)
    {
        Stream.Flush();
        Disk.Flush(Stream.SafeFileHandle, _path);
        bool replaces = File.Exists(_target);
        if (replaces && !OperatingSystem.IsWindows())
        {
            // A second name, by which the old file can be put back.
            _ = Unix.Link(_target, _displaced);
        }

        rename();
        IsInPlace = true;
        try
        {
            FlushName();
        }
        catch (IOException exception)
        {
            IsInPlace = !TryUndo(replaces);
            if (IsInPlace)
            {
                throw new IOException($"{exception.Message}; the new file is in place, but may not survive a crash", exception);
            }

            throw;
        }
    }

    /// <summary>Renames over the target. On Unix, .NET's move may fall back to a copy.</summary>
    public void Rename()
    {
        if (OperatingSystem.IsWindows())
        {
            MoveOnWindows(TemporaryPath, _target, overwrite: true);
        }
        else
        {
            Unix.Rename(TemporaryPath, _target, _path);
        }
    }

    /// <summary>Virus scanners and indexers hold files for a moment, in a way that stops a rename. So this tries for a second.</summary>
    public void MoveOnWindows(string source, string target, bool overwrite = false)
    {
        for (int pause = 1; ; pause *= 2)
        {
            try
            {
                File.Move(source, target, overwrite);
                return;
            }
            catch (Exception exception) when (Disk.IsFailure(exception))
            {
                bool isHeld = exception is UnauthorizedAccessException || exception.HResult == Disk.SharingViolation;
                if (!isHeld || pause > LongestPauseMilliseconds)
                {
                    throw new IOException($"{_path}: could not be replaced: {exception.Message}", exception);
                }
            }

            Thread.Sleep(pause);
        }
    }

    public void Dispose()
    {
        Disk.Try(Stream.Dispose);
        Disk.Try(() => File.Delete(TemporaryPath));
        Disk.Try(() => File.Delete(_displaced));
    }

    private FileStream Create()
    {
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.ReadWrite,
            Share = FileShare.ReadWrite | FileShare.Delete,
            BufferSize = 1 << 16,
        };
        if (!OperatingSystem.IsWindows() && File.Exists(_target))
        {
            // Nobody may open it before it has the old file's permissions.
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        try
        {
            return new FileStream(TemporaryPath, options);
        }
        catch (UnauthorizedAccessException exception)
        {
            throw new IOException($"{_path}: no permission to write in its folder", exception);
        }
        catch (IOException exception)
        {
            throw Disk.Failure(_path, exception);
        }
    }

    private void FlushName()
    {
        if (OperatingSystem.IsWindows())
        {
            Disk.Flush(Stream.SafeFileHandle, _path);
        }
        else
        {
            Disk.FlushFolder(Path.GetDirectoryName(_target)!, _path);
        }
    }

    private bool TryUndo(bool replaced) => !OperatingSystem.IsWindows() && FileStatus.Names(_target, Stream.SafeFileHandle)
        && Disk.Try(replaced ? () => Unix.Rename(_displaced, _target, _path) : () => File.Delete(_target));
}
