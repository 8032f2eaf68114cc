using Microsoft.Win32.SafeHandles;
using SahFast.Search.Segments;
using SahFast.Storage;

namespace SahFast.Search.Persistence;

/// <summary>
/// The right to write one index file: the system's exclusive lock on a file beside it, which ends with the process.
/// A lock on the index itself would shut out readers, and would not survive its replacement.
/// Each writer makes that file anew, so one that was overtaken, where locks fail or are lost, can tell.
/// A lock that is granted proves nothing: NFS with nolock grants every one. So whoever finds that file takes its maker for alive.
/// </summary>
internal sealed class WriterLock : IDisposable
{
    private const int Attempts = 8;
    private const int ReadableByAll = 0b100_100_100;
    private const int FileExists = 17;

    private readonly string _lockPath;
    private readonly string _seizedPath;
    private readonly SafeFileHandle _handle;

    public WriterLock(string path)
    {
        Name = path;
        Target = AtomicFile.ResolveTarget(path);
        _lockPath = Target + ".lock";
        _seizedPath = Target + ".seized";
        try
        {
            _handle = OperatingSystem.IsWindows() ? TakeOnWindows() : TakeOnUnix();
            WasSeized |= File.Exists(_seizedPath);
        }
        catch (IOException exception) when (exception.HResult == Disk.SharingViolation || exception.HResult == Unix.WouldBlock)
        {
            throw new IOException($"{path}: another writer has this index open; an index takes one writer at a time", exception);
        }
        catch (UnauthorizedAccessException exception)
        {
            throw new IOException($"{path}: no permission to write in its folder", exception);
        }

        Disk.Try(() => MappedFileSwap.Settle(Target));
        TemporaryFiles.Revoke(Target);
    }

    /// <summary>The index file's path as it was given.</summary>
    public string Name { get; }

    /// <summary>The index file's full path, through links.</summary>
    public string Target { get; }

    public Scratch Scratch => new(Name, Target);

    /// <summary>Whether a writer that may be alive, and in the middle of an append, can still reach the file.</summary>
    public bool WasSeized { get; private set; }

    private bool IsHeld => OperatingSystem.IsWindows() || FileStatus.Names(_lockPath, _handle);

    public void RequireHeld()
    {
        if (!IsHeld)
        {
            throw new IOException($"{Name}: not saved, since another writer has taken the index over, or its lock file was removed");
        }
    }

    /// <summary>
    /// Puts a new file in the index's place. A successor removes that file before it reads the index, so however long this writer
    /// is paused after its check, it cannot rename over the successor's work.
    /// </summary>
    public void Commit(PendingFile file, Action? check = null)
    {
        file.Commit(() =>
        {
            RequireHeld();
            check?.Invoke();
            MappedFileSwap.Replace(file, Target);
        });
        RequireHeld();
        if (WasSeized)
        {
            WasSeized = false;
            Disk.Try(() => File.Delete(_seizedPath));
        }
    }

    public void Dispose()
    {
        if (!OperatingSystem.IsWindows() && !_handle.IsClosed)
        {
            Disk.Try(() =>
            {
                RequireHeld();
                File.Delete(_lockPath);
            });
        }

        _handle.Dispose();
    }

    private static IOException Busy() => new("The file is locked.", Unix.WouldBlock);

    // Windows removes its own writers' files however they end, so one that is found was made on another system.
    private SafeFileHandle TakeOnWindows()
    {
        bool isLeft = File.Exists(_lockPath);
        SafeFileHandle file = File.OpenHandle(
            _lockPath, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, FileOptions.DeleteOnClose);
        if (isLeft)
        {
            WasSeized = true;
            Disk.Try(LeaveMark);
        }

        return file;
    }

    private SafeFileHandle TakeOnUnix()
    {
        for (int attempt = 0; attempt < Attempts; attempt++)
        {
            if (Open(out bool isNew) is not { } file)
            {
                continue;
            }

            bool isMine = false;
            try
            {
                isMine = Claim(file, isNew);
                if (isMine)
                {
                    return file;
                }
            }
            finally
            {
                if (!isMine)
                {
                    file.Dispose();
                }
            }
        }

        throw Busy();
    }

    private bool Claim(SafeFileHandle file, bool isNew)
    {
        // .NET has tried this too, but ignores every error except that the lock is taken.
        int error = Unix.Flock(file, Unix.ExclusiveLock);
        if (error == Unix.WouldBlock)
        {
            throw Busy();
        }

        if (!FileStatus.Names(_lockPath, file))
        {
            return false;
        }

        if (isNew)
        {
            // Whoever may write the index must be able to try this lock, should this process die.
            Ownership.Copy(Target, file);
            _ = Unix.Fchmod(file, FileStatus.Of(file).Permissions | ReadableByAll);
            return true;
        }

        try
        {
            Seize();
            return false;
        }
        catch (UnauthorizedAccessException) when (error == 0 && !Unix.IsOnNetwork(file))
        {
            // In a folder such as /tmp another user's lock and index cannot be replaced. This kernel's word has to do.
            Disk.Try(() => File.Delete(_seizedPath));
            return true;
        }
    }

    private void Seize()
    {
        LeaveMark();
        File.Delete(_lockPath);
        WasSeized = true;
    }

    // It outlasts the lock's file, so that the next writer rewrites the index if this one never saves.
    private void LeaveMark()
    {
        if (File.Exists(Target) && !File.Exists(_seizedPath))
        {
            File.OpenHandle(_seizedPath, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete).Dispose();
        }
    }

    /// <summary>Null if the file has just gone.</summary>
    private SafeFileHandle? Open(out bool isNew)
    {
        try
        {
            isNew = true;
            return File.OpenHandle(_lockPath, FileMode.CreateNew, FileAccess.Write, FileShare.None);
        }
        catch (IOException exception) when (exception.HResult == FileExists)
        {
            isNew = false;
        }

        // NFS locks only a file that is open for writing; elsewhere reading is enough.
        foreach (FileAccess access in (FileAccess[])[FileAccess.Write, FileAccess.Read])
        {
            try
            {
                return File.OpenHandle(_lockPath, FileMode.Open, access, FileShare.None);
            }
            catch (FileNotFoundException)
            {
                return null;
            }
            catch (UnauthorizedAccessException)
            {
                // It is another user's.
            }
        }

        // The lock cannot be tried, but the index may show that its writer lives.
        if (File.Exists(Target) && FileLocks.IsInUse(Target) == true)
        {
            throw new IOException($"{Name}: {_lockPath} is another user's and cannot be read; remove it if that writer has ended");
        }

        Seize();
        return null;
    }
}
