using System.Buffers;
using SahFast.Bits;
using static SahFast.Bits.PlaneLayout;

namespace SahFast.Search.Segments;

/// <summary>Makes one segment from items given in ascending order of id.</summary>
internal sealed class SegmentBuilder
{
    private readonly ItemShape _shape;
    private readonly int _capacity;
    private readonly byte[] _blockCodes;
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
        _blockCodes = new byte[Math.Min(_capacity, BlockCodes) * shape.Layout.CodeBytes];
        _planes = MemorySection.Allocate(Blocks(_capacity) * shape.Layout.BlockBytes);
        _vectors = MemorySection.Allocate(_capacity * shape.VectorBytes);
    }

    public bool IsFull => _count == _capacity || _names.WrittenCount >= ItemShape.SectionBytes;

    public void Append(long id, ReadOnlySpan<byte> code, ReadOnlySpan<byte> vector, ReadOnlySpan<byte> name, long stamp)
    {
        AppendId(id);
        code.CopyTo(_blockCodes.AsSpan(_count % BlockCodes * code.Length));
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

        if (++_count % BlockCodes == 0)
        {
            PackLastBlock(BlockCodes);
        }
    }

    public Segment Build()
    {
        if (_count % BlockCodes != 0)
        {
            PackLastBlock(_count % BlockCodes);
        }

        return new Segment(_shape, _count, _firstId, _lastId)
        {
            Planes = _planes.Prefix(Blocks(_count) * _shape.Layout.BlockBytes),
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

    private void PackLastBlock(int codes)
    {
        PlaneLayout layout = _shape.Layout;
        Span<byte> block = _planes.Bytes.Slice((Blocks(_count) - 1) * layout.BlockBytes, layout.BlockBytes);
        BitPlanes.Pack(layout, _blockCodes.AsSpan(0, codes * layout.CodeBytes), block);
    }
}
