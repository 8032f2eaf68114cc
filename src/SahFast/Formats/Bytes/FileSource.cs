using Microsoft.Win32.SafeHandles;
using SahFast.Storage;

namespace SahFast.Formats;

/// <summary>
/// A file read by position. Unlike a mapping it adds nothing to the resident set, and a file cut short while in use
/// gives an error instead of a bus fault.
/// </summary>
internal sealed class FileSource(SafeFileHandle handle, string path, long length) : ByteSource
{
    public override long Length => length;

    /// <summary>Opens a file, or drains a pipe into a spool.</summary>
    public static ByteSource Open(string path, CancellationToken cancellation)
    {
        SafeFileHandle handle = OpenHandle(path);
        try
        {
            return new FileSource(handle, path, RandomAccess.GetLength(handle));
        }
        catch (NotSupportedException)
        {
            using var pipe = new FileStream(handle, FileAccess.Read, bufferSize: 0);
            return Spool.Fill(spool => spool.Append(pipe, path, cancellation));
        }
    }

    /// <summary>The first bytes of a file, or none of a pipe, which looking would use up.</summary>
    public static byte[] Head(string path, int count)
    {
        using var stream = new FileStream(OpenHandle(path), FileAccess.Read, bufferSize: 0);
        var head = new byte[stream.CanSeek ? count : 0];
        return head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
    }

    public override void Read(long offset, Span<byte> destination)
    {
        while (!destination.IsEmpty)
        {
            int read = RandomAccess.Read(handle, destination, offset);
            if (read == 0)
            {
                throw new IOException($"{path}: became shorter while it was being read");
            }

            offset += read;
            destination = destination[read..];
        }
    }

    public override void Dispose() => handle.Dispose();

    private static SafeFileHandle OpenHandle(string path)
    {
        try
        {
            return FileLocks.OpenToRead(SystemPath.Full(path));
        }
        catch (IOException exception) when (exception is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new FileNotFoundException($"{path}: no such file or folder", path, exception);
        }
        catch (UnauthorizedAccessException exception)
        {
            throw new IOException(
                $"{path}: {(new InputPath(path, null).IsFolder ? "is a folder, not a file" : "no permission to read it")}", exception);
        }
    }
}
