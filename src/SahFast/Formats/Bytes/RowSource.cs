namespace SahFast.Formats;

/// <summary>The bytes of rows that can only be had whole.</summary>
internal abstract class RowSource(long rows, int rowBytes) : ByteSource
{
    public override long Length => rows * rowBytes;

    public sealed override void Read(long offset, Span<byte> destination)
    {
        while (!destination.IsEmpty)
        {
            (long row, long skipped) = Math.DivRem(offset, rowBytes);
            int taken = destination.Length / rowBytes * rowBytes;
            if (skipped == 0 && taken > 0)
            {
                ReadRows(row, destination[..taken]);
            }
            else
            {
                var whole = new byte[rowBytes];
                ReadRows(row, whole);
                taken = Math.Min(rowBytes - (int)skipped, destination.Length);
                whole.AsSpan((int)skipped, taken).CopyTo(destination);
            }

            offset += taken;
            destination = destination[taken..];
        }
    }

    protected abstract void ReadRows(long first, Span<byte> destination);
}
