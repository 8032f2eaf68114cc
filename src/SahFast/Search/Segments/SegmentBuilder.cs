using System.Buffers;
using SahFast.Bits;
using static SahFast.Bits.PlaneLayout;

namespace SahFast.Search.Segments;

/// <summary>Makes one segment from items given in ascending order of id.</summary>
internal sealed class SegmentBuilder
{
    private readonly ItemShape _shape;
    private readonly int _capacity;
    private readonly byte[] _lineCodes;
    private readonly MemorySection _planes;
    private readonly MemorySection _vectors;
    private readonly ArrayBufferWriter<byte> _names = new();
    private MemorySection? _ids;
    private MemorySection? _stamps;
    private MemorySection? _nameEnds;
    private int _count;
    private long _firstId;
    private long _lastId;

    /// <summary>Makes room for <paramref name="expected"/> items, or for as many as a segment holds.</summary>
    public SegmentBuilder(ItemShape shape, long expected)
    {
        _shape = shape;
        _capacity = (int)Math.Clamp(expected, 1, shape.SegmentCapacity);
        _lineCodes = new byte[Math.Min(_capacity, LineCodes) * shape.Layout.CodeBytes];
        _planes = MemorySection.Allocate(PlaneBytes(_capacity) * shape.Layout.Planes);
        _vectors = MemorySection.Allocate(_capacity * shape.VectorBytes);
    }

    public bool IsFull => _count == _capacity || _names.WrittenCount >= ItemShape.SectionBytes;

    public void Append(long id, ReadOnlySpan<byte> code, ReadOnlySpan<byte> vector, ReadOnlySpan<byte> name, long stamp)
    {
        AppendId(id);
        code.CopyTo(_lineCodes.AsSpan(_count % LineCodes * code.Length));
        if (!vector.IsEmpty)
        {
            vector.CopyTo(_vectors.Bytes[(_count * vector.Length)..]);
        }

        if (stamp != 0)
        {
            (_stamps ??= MemorySection.Allocate(_capacity * sizeof(long))).As<long>()[_count] = stamp;
        }

        if (!name.IsEmpty || _nameEnds is not null)
        {
            _names.Write(name);
            (_nameEnds ??= MemorySection.Allocate(_capacity * sizeof(int))).As<int>()[_count] = _names.WrittenCount;
        }

        if (++_count % LineCodes == 0)
        {
            PackLastLine(LineCodes);
        }
    }

    public Segment Build()
    {
        if (_count % LineCodes != 0)
        {
            PackLastLine(_count % LineCodes);
        }

        return new Segment(_shape, _count, _firstId, _lastId)
        {
            Planes = ClosePlanes(),
            Ids = _ids?.Prefix(_count * sizeof(long)) ?? Section.Empty,
            Stamps = _stamps?.Prefix(_count * sizeof(long)) ?? Section.Empty,
            NameEnds = _nameEnds?.Prefix(_count * sizeof(int)) ?? Section.Empty,
            Names = MemorySection.Wrap(_names.WrittenSpan.ToArray()),
            Vectors = _vectors.Prefix(_count * _shape.VectorBytes),
        };
    }

    private void AppendId(long id)
    {
        if (_count == 0)
        {
            _firstId = id;
        }
        else if (_ids is null && id != _lastId + 1)
        {
            _ids = MemorySection.Allocate(_capacity * sizeof(long));
            Span<long> ids = _ids.As<long>();
            for (int slot = 0; slot < _count; slot++)
            {
                ids[slot] = _firstId + slot;
            }
        }

        _lastId = id;
        if (_ids is not null)
        {
            _ids.As<long>()[_count] = id;
        }
    }

    private void PackLastLine(int codes) => BitPlanes.Pack(
        _shape.Layout,
        _lineCodes.AsSpan(0, codes * _shape.Layout.CodeBytes),
        _planes.Bytes[(PlaneBytes(_count) - LineBytes)..],
        PlaneBytes(_capacity));

    // Long names can fill a segment before it has the items that it made room for.
    private MemorySection ClosePlanes()
    {
        (int used, int stride) = (PlaneBytes(_count), PlaneBytes(_capacity));
        for (int plane = 1; used < stride && plane < _shape.Layout.Planes; plane++)
        {
            _planes.Bytes.Slice(plane * stride, used).CopyTo(_planes.Bytes[(plane * used)..]);
        }

        return _planes.Prefix(used * _shape.Layout.Planes);
    }
}
