using System.Runtime.InteropServices;

namespace SahFast.Search.Segments;

/// <summary>Makes a <see cref="Column"/> of a batch's keys.</summary>
internal sealed class ColumnBuilder(string name, bool holdsLists)
{
    private readonly Groups _values = new();
    private readonly Groups _elements = new();

    /// <summary>Gives a slot its value. Any other slot is null.</summary>
    public void Add(int slot, ReadOnlySpan<byte> key)
    {
        _values.Add(slot, key);
        while (holdsLists && !key.IsEmpty)
        {
            _elements.Add(slot, FieldKeys.TakeElement(ref key, Section.Empty));
        }
    }

    /// <param name="slots">The segment's.</param>
    /// <param name="positions">Each slot's position, or null where that is the slot.</param>
    /// <param name="scratch">Where large sections go.</param>
    public Column Build(int slots, int[]? positions, Scratch? scratch) =>
        Column.Of(name, _values.Build(slots, positions, scratch), _elements.Build(slots, positions, scratch), scratch);

    /// <summary>Slots by their keys, as a chain for each key.</summary>
    private sealed class Groups
    {
        private readonly Dictionary<byte[], int> _lastLinks = new(new KeyComparer());
        private readonly List<(int Slot, int Previous)> _links = [];

        public void Add(int slot, ReadOnlySpan<byte> key)
        {
            ref int last =
                ref CollectionsMarshal.GetValueRefOrAddDefault(_lastLinks.GetAlternateLookup<ReadOnlySpan<byte>>(), key, out bool known);
            if (!known || _links[last].Slot != slot)
            {
                _links.Add((slot, known ? last : -1));
                last = _links.Count - 1;
            }
        }

        public ValueLists Build(int slots, int[]? positions, Scratch? scratch)
        {
            KeyValuePair<byte[], int>[] groups = [.. _lastLinks];
            Array.Sort(groups, (left, right) => left.Key.AsSpan().SequenceCompareTo(right.Key));
            var writer = new ValueListWriter(slots, scratch);
            List<int> list = [];
            foreach ((byte[] key, int last) in groups)
            {
                list.Clear();
                for (int link = last; link >= 0; link = _links[link].Previous)
                {
                    list.Add(positions?[_links[link].Slot] ?? _links[link].Slot);
                }

                list.Sort();
                writer.Append(key, CollectionsMarshal.AsSpan(list));
            }

            return writer.Close();
        }
    }

    private sealed class KeyComparer : IEqualityComparer<byte[]>, IAlternateEqualityComparer<ReadOnlySpan<byte>, byte[]>
    {
        public byte[] Create(ReadOnlySpan<byte> alternate) => alternate.ToArray();

        public bool Equals(byte[]? x, byte[]? y) => x.AsSpan().SequenceEqual(y);

        public bool Equals(ReadOnlySpan<byte> alternate, byte[] other) => alternate.SequenceEqual(other);

        public int GetHashCode(byte[] obj) => GetHashCode(obj.AsSpan());

        public int GetHashCode(ReadOnlySpan<byte> alternate)
        {
            var hash = new HashCode();
            hash.AddBytes(alternate);
            return hash.ToHashCode();
        }
    }
}
