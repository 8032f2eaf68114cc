namespace SahFast.Search.Segments;

/// <summary>Where each item of a merged segment comes from, and where each item of its sources goes.</summary>
internal sealed class ItemMap(ItemShape shape, int capacity, CancellationToken cancellation)
{
    private readonly List<Segment> _sources = [];
    private readonly List<int[]> _newSlots = [];
    private readonly Dictionary<Segment, int> _numbers = new(ReferenceEqualityComparer.Instance);
    private readonly (int Source, int Slot)[] _items = new (int, int)[capacity];

    public ItemShape Shape => shape;

    public CancellationToken Cancellation => cancellation;

    public int Count { get; private set; }

    /// <summary>The segments that give at least one item.</summary>
    public IReadOnlyList<Segment> Sources => _sources;

    public (Segment Source, int Slot) this[int slot] => (_sources[_items[slot].Source], _items[slot].Slot);

    public int SourceOf(int slot) => _items[slot].Source;

    /// <summary>For each slot of a source, its slot in the result, or -1 if it is left out.</summary>
    public int[] NewSlots(int source) => _newSlots[source];

    /// <summary>Gives an item the next slot.</summary>
    public void Add(Segment segment, int slot)
    {
        int source = Count == 0 ? -1 : SourceOf(Count - 1);
        if ((source < 0 || !ReferenceEquals(_sources[source], segment)) && !_numbers.TryGetValue(segment, out source))
        {
            _numbers.Add(segment, source = _sources.Count);
            _sources.Add(segment);
            _newSlots.Add(new int[segment.Slots]);
            Array.Fill(_newSlots[source], -1);
        }

        _newSlots[source][slot] = Count;
        _items[Count++] = (source, slot);
    }
}
