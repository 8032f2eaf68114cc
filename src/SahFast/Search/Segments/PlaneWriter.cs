using SahFast.Bits;
using static SahFast.Bits.PlaneLayout;

namespace SahFast.Search.Segments;

/// <summary>Turns up to <paramref name="capacity"/> codes into planes, a cache line of each plane at a time.</summary>
internal sealed class PlaneWriter(PlaneLayout layout, int capacity)
{
    private readonly byte[] _lineCodes = new byte[Math.Min(capacity, LineCodes) * layout.CodeBytes];
    private readonly MemorySection _planes = MemorySection.Allocate(PlaneBytes(capacity) * layout.Planes);
    private int _count;

    public void Append(ReadOnlySpan<byte> code)
    {
        code.CopyTo(_lineCodes.AsSpan(_count % LineCodes * code.Length));
        if (++_count % LineCodes == 0)
        {
            PackLastLine(LineCodes);
        }
    }

    public MemorySection Close()
    {
        if (_count % LineCodes != 0)
        {
            PackLastLine(_count % LineCodes);
        }

        // Long names can fill a segment before it has the items that it made room for.
        (int used, int stride) = (PlaneBytes(_count), PlaneBytes(capacity));
        for (int plane = 1; used < stride && plane < layout.Planes; plane++)
        {
            _planes.Bytes.Slice(plane * stride, used).CopyTo(_planes.Bytes[(plane * used)..]);
        }

        return _planes.Prefix(used * layout.Planes);
    }

    private void PackLastLine(int codes) => BitPlanes.Pack(
        layout, _lineCodes.AsSpan(0, codes * layout.CodeBytes), _planes.Bytes[(PlaneBytes(_count) - LineBytes)..], PlaneBytes(capacity));
}
