using SahFast.Bits;
using static SahFast.Bits.PlaneLayout;

namespace SahFast.Search.Segments;

/// <summary>Walks the items of several segments in ascending order of id, passing over removed ones.</summary>
internal sealed class ItemCursor
{
    /// <summary>The key under which an error's data holds the id that two items share.</summary>
    public const string RepeatedId = nameof(RepeatedId);

    private readonly PriorityQueue<Position, long> _waiting = new();
    private Position? _current;
    private long _nextWaitingId;

    /// <param name="segments">What to walk.</param>
    /// <param name="after">Where to start, if not at the first item: after this id.</param>
    public ItemCursor(IEnumerable<Segment> segments, long? after = null)
    {
        foreach (Segment segment in segments.Where(segment => segment.Count > 0 && !(segment.LastId <= after)))
        {
            var position = new Position(segment, after is { } id ? segment.FirstSlotFrom(id + 1) : 0);
            if (position.Advance())
            {
                _waiting.Enqueue(position, position.Id);
            }
        }

        TakeLowest();
    }

    public bool HasItem => _current is not null;

    public Segment Segment => _current!.Segment;

    public int Slot => _current!.Slot;

    public long Id => _current!.Id;

    public ReadOnlySpan<byte> Record => _current!.Record;

    /// <summary>Whether the next items are the whole of the current segment, and nothing else.</summary>
    public bool AtIntactSegment => Slot == 0 && Segment.Removed.Count == 0 && (_waiting.Count == 0 || Segment.LastId < _nextWaitingId);

    /// <summary>Moves on. Two items with one id, which only shards can bring, are an error.</summary>
    public void Advance()
    {
        Position position = _current!;
        long previous = position.Id;
        if (!position.Advance())
        {
            TakeLowest();
        }
        else if (position.Id >= _nextWaitingId)
        {
            _waiting.Enqueue(position, position.Id);
            TakeLowest();
        }

        if (_current?.Id <= previous)
        {
            throw new InvalidDataException($"the id {Id} is given to more than one item") { Data = { [RepeatedId] = Id } };
        }
    }

    public void SkipSegment() => TakeLowest();

    private void TakeLowest()
    {
        _waiting.TryDequeue(out _current, out _);
        _nextWaitingId = _waiting.TryPeek(out _, out long id) ? id : long.MaxValue;
    }

    private sealed class Position(Segment segment, int firstSlot)
    {
        private byte[] _codes = [];
        private int _unpackedLine = -1;

        public Segment Segment => segment;

        public int Slot { get; private set; } = firstSlot - 1;

        public long Id { get; private set; }

        public ReadOnlySpan<byte> Record
        {
            get
            {
                if (segment.Cells is not null)
                {
                    Span<byte> record = Buffers.Take(ref _codes, segment.Shape.RecordBytes);
                    segment.Cells.Read(Slot, record);
                    return record;
                }

                PlaneLayout layout = segment.Shape.Layout;
                if (Slot / LineCodes != _unpackedLine)
                {
                    _unpackedLine = Slot / LineCodes;
                    Span<byte> codes = Buffers.Take(ref _codes, Math.Min(LineCodes, segment.Slots) * layout.CodeBytes);
                    segment.ReadCodes(_unpackedLine * LineCodes, codes);
                }

                return _codes.AsSpan(Slot % LineCodes * layout.CodeBytes, layout.CodeBytes);
            }
        }

        public bool Advance()
        {
            while (++Slot < segment.Slots)
            {
                if (!segment.Removed.Contains(Slot))
                {
                    Id = segment.IdAt(Slot);
                    return true;
                }

                // A filter may leave few.
                Slot |= segment.Removed.Word(Slot & -32) == uint.MaxValue ? 31 : 0;
            }

            return false;
        }
    }
}
