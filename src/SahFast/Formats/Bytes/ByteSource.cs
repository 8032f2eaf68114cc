namespace SahFast.Formats;

/// <summary>Bytes that any thread may read at any offset.</summary>
internal abstract class ByteSource : IDisposable
{
    public abstract long Length { get; }

    /// <summary>Whether the bytes had to be unpacked, parsed or drained from a pipe, so that opening them again is dear.</summary>
    public virtual bool IsSpooled => false;

    /// <summary>Fills <paramref name="destination"/>. The caller keeps within <see cref="Length"/>.</summary>
    public abstract void Read(long offset, Span<byte> destination);

    /// <summary>Up to <paramref name="count"/> bytes, fewer at the end.</summary>
    public byte[] Peek(long offset, int count)
    {
        var bytes = new byte[Math.Clamp(Length - offset, 0, count)];
        if (bytes.Length > 0)
        {
            Read(offset, bytes);
        }

        return bytes;
    }

    public abstract void Dispose();
}
