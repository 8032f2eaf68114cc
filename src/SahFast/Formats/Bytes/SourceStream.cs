namespace SahFast.Formats;

/// <summary>A source, and any bytes to follow it, as a stream for the framework's decoders. It does not own the source.</summary>
internal sealed class SourceStream(ByteSource source, ReadOnlyMemory<byte> suffix = default) : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => source.Length + suffix.Length;

    public override long Position
    {
        get;
        set => field = value >= 0 ? value : throw new IOException("an offset points before the start of the file");
    }

    public override int Read(Span<byte> buffer)
    {
        int count = (int)Math.Clamp(Length - Position, 0, buffer.Length);
        int own = (int)Math.Clamp(source.Length - Position, 0, count);
        if (own > 0)
        {
            source.Read(Position, buffer[..own]);
        }

        if (count > own)
        {
            suffix.Span.Slice((int)(Position + own - source.Length), count - own).CopyTo(buffer[own..]);
        }

        Position += count;
        return count;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override long Seek(long offset, SeekOrigin origin) =>
        Position = offset + origin switch { SeekOrigin.Begin => 0, SeekOrigin.Current => Position, _ => Length };

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
