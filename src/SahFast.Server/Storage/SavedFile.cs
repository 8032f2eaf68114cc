using System.Buffers.Binary;
using Microsoft.Win32.SafeHandles;

namespace SahFast.Server.Storage;

/// <summary>
/// One save of an index file: its header as it was then, and the bytes behind it. Those never change, since a later save either
/// appends or makes a new file.
/// </summary>
internal sealed class SavedFile : IDisposable
{
    public const int HeaderBytes = 1024;

    private const int EndAt = 16;
    private const int Attempts = 200;

    private readonly SafeFileHandle _handle;
    private int _users = 1;

    public SavedFile(string path)
    {
        _handle = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
        try
        {
            Header = ReadHeader();
        }
        catch
        {
            _handle.Dispose();
            throw;
        }
    }

    public byte[] Header { get; }

    public long End => EndOf(Header);

    public static long EndOf(byte[] header) => BinaryPrimitives.ReadInt64LittleEndian(header.AsSpan(EndAt));

    /// <summary>Whether a path leads to this save, and no later one.</summary>
    public bool IsAt(string path)
    {
        try
        {
            using var other = new SavedFile(path);
            return IsSameSave(other);
        }
        catch (Exception exception) when (exception is IOException or InvalidDataException)
        {
            return false;
        }
    }

    public bool IsSameSave(SavedFile other) => Header.AsSpan().SequenceEqual(other.Header);

    /// <summary>
    /// Whether <paramref name="later"/> is this file, with more appended. If it is saved meanwhile, the answer may be no.
    /// </summary>
    public bool HasGrownInto(SavedFile later) => ReadHeader().AsSpan().SequenceEqual(later.Header);

    /// <summary>The same object, which must then be disposed once more.</summary>
    public SavedFile Share()
    {
        Interlocked.Increment(ref _users);
        return this;
    }

    public Stream Read(long start, long end) => new Stretch(this, start, end - start);

    public void Dispose()
    {
        if (Interlocked.Decrement(ref _users) == 0)
        {
            _handle.Dispose();
        }
    }

    // The header is two copies, which differ only in the middle of a save. A writer that died there left one, which the engine finds.
    private byte[] ReadHeader()
    {
        byte[] header = new byte[HeaderBytes];
        Span<byte> first = header.AsSpan(0, HeaderBytes / 2), second = header.AsSpan(HeaderBytes / 2);
        for (int attempt = 0; attempt < Attempts; attempt++, Thread.Sleep(1))
        {
            if (RandomAccess.Read(_handle, header, 0) < HeaderBytes)
            {
                throw new InvalidDataException("A shard's file is truncated.");
            }

            if (first.SequenceEqual(second))
            {
                return header;
            }
        }

        // The first copy is written first, and its bytes were flushed before it.
        return EndOf(header) >= HeaderBytes && EndOf(header) <= RandomAccess.GetLength(_handle)
            ? header
            : throw new InvalidDataException("A shard's header is damaged.");
    }

    private sealed class Stretch(SavedFile file, long start, long length) : Stream
    {
        public override bool CanRead => true;

        public override bool CanSeek => true;

        public override bool CanWrite => false;

        public override long Length => length;

        public override long Position { get; set; }

        public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

        public override int Read(Span<byte> buffer)
        {
            long at = start + Position;
            buffer = buffer[..(int)Math.Clamp(length - Position, 0, buffer.Length)];
            int read = at < HeaderBytes ? Math.Min(buffer.Length, HeaderBytes - (int)at) : RandomAccess.Read(file._handle, buffer, at);
            if (at < HeaderBytes)
            {
                file.Header.AsSpan((int)at, read).CopyTo(buffer);
            }

            Position += read;
            return read > 0 || buffer.IsEmpty ? read : throw new InvalidDataException("A shard's file is truncated.");
        }

        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken) => new(Read(buffer.Span));

        public override long Seek(long offset, SeekOrigin origin) =>
            Position = offset + (origin == SeekOrigin.Begin ? 0 : origin == SeekOrigin.Current ? Position : length);

        public override void Flush()
        {
        }

        public override void SetLength(long value) => throw new NotSupportedException();

        public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
    }
}
