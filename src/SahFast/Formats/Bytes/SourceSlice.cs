namespace SahFast.Formats;

/// <summary>A part of a source, which it owns.</summary>
internal sealed class SourceSlice(ByteSource whole, long start, long length) : ByteSource
{
    public override long Length => length;

    public override bool IsSpooled => true;

    public override void Read(long offset, Span<byte> destination) => whole.Read(start + offset, destination);

    public override void Dispose() => whole.Dispose();
}
