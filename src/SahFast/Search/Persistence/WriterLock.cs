using SahFast.Storage;

namespace SahFast.Search.Persistence;

/// <summary>
/// The right to write one index file: the system's exclusive lock on a file beside it, which ends with the process.
/// A lock on the index itself would shut out readers, and would not survive its replacement.
/// </summary>
internal sealed class WriterLock : IDisposable
{
    // EWOULDBLOCK on Linux and on macOS, and ERROR_SHARING_VIOLATION.
    private static readonly int[] HeldByAnother = [11, 35, unchecked((int)0x80070020)];

    private readonly FileStream _stream;

    public WriterLock(string path)
    {
        Target = AtomicFile.ResolveTarget(path);
        try
        {
            _stream = new FileStream(
                Target + ".lock", FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 0, FileOptions.DeleteOnClose);
        }
        catch (IOException exception) when (HeldByAnother.Contains(exception.HResult))
        {
            throw new IOException($"{path}: another writer has this index open; an index takes one writer at a time", exception);
        }
        catch (UnauthorizedAccessException exception)
        {
            throw new IOException($"{path}: no permission to write in its folder", exception);
        }
    }

    /// <summary>The index file's full path, through links.</summary>
    public string Target { get; }

    public void Dispose() => _stream.Dispose();
}
