using System.Buffers;
using Microsoft.Win32.SafeHandles;

namespace SahFast.Formats;

/// <summary>
/// Holds what cannot be read in place (inflated, parsed or reordered data): in memory while small, then in a
/// temporary file that goes when the process does. Safe for any number of threads.
/// </summary>
internal sealed class Spool : ByteSource
{
    /// <summary>Bounds what a compressed file or a pipe may put on the temporary disk.</summary>
    public const long MaxStreamedBytes = 256L << 30;

    private const int MemoryBytes = 1 << 20;

    private readonly Lock _gate = new();
    private readonly ArrayBufferWriter<byte> _memory = new();
    private SafeFileHandle? _handle;
    private FileSource? _file;
    private long _length;

    public override long Length => Volatile.Read(ref _length);

    public override bool IsSpooled => true;

    /// <summary>A new spool, filled by <paramref name="fill"/> and released if that fails.</summary>
    public static Spool Fill(Action<Spool> fill) => Ownership.Pass(new Spool(), spool =>
    {
        fill(spool);
        return spool;
    });

    /// <summary>Adds bytes at the end, and returns their offset.</summary>
    public long Append(ReadOnlySpan<byte> bytes)
    {
        lock (_gate)
        {
            long offset = _length;
            if (_handle is null && offset + bytes.Length <= MemoryBytes)
            {
                _memory.Write(bytes);
            }
            else
            {
                WriteToFile(bytes, offset);
            }

            Volatile.Write(ref _length, offset + bytes.Length);
            return offset;
        }
    }

    /// <summary>Adds the rest of a stream.</summary>
    public void Append(Stream stream, string name, CancellationToken cancellation)
    {
        var chunk = new byte[1 << 16];
        for (int read; (read = stream.ReadAtLeast(chunk, chunk.Length, throwOnEndOfStream: false)) > 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            if (Append(chunk.AsSpan(0, read)) + read > MaxStreamedBytes)
            {
                throw new InvalidDataException($"{name}: unpacks to over {MaxStreamedBytes >> 30} GiB; unpack it to a file first");
            }
        }
    }

    public override void Read(long offset, Span<byte> destination)
    {
        lock (_gate)
        {
            if (_file is null)
            {
                _memory.WrittenSpan.Slice((int)offset, destination.Length).CopyTo(destination);
                return;
            }
        }

        _file.Read(offset, destination);
    }

    public override void Dispose() => _handle?.Dispose();

    private void WriteToFile(ReadOnlySpan<byte> bytes, long offset)
    {
        try
        {
            if (_handle is null)
            {
                string path = Path.GetTempFileName();
                bool unlink = !OperatingSystem.IsWindows();
                _handle = File.OpenHandle(
                    path, FileMode.Open, FileAccess.ReadWrite, options: unlink ? FileOptions.None : FileOptions.DeleteOnClose);
                if (unlink)
                {
                    File.Delete(path);
                }

                RandomAccess.Write(_handle, _memory.WrittenSpan, 0);
                _file = new FileSource(_handle, path, long.MaxValue);
            }

            RandomAccess.Write(_handle, bytes, offset);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"{Path.GetTempPath()}: cannot hold a temporary file (set TMPDIR to move it): {exception.Message}", exception);
        }
    }
}
