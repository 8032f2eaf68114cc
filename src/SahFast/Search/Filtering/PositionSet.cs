using System.Numerics;
using SahFast.Search.Segments;
using static SahFast.Search.Segments.CellBlocks;

namespace SahFast.Search.Filtering;

/// <summary>Some ids as a mask in the order of one segment's scan.</summary>
internal sealed class PositionSet
{
    private readonly uint[] _words;

    /// <param name="segment">The segment.</param>
    /// <param name="ids">Ascending. Those that the segment does not hold are passed over.</param>
    public PositionSet(Segment segment, ReadOnlySpan<long> ids)
    {
        _words = new uint[((segment.Slots - 1) / BlockItems) + 1];
        int first = ids.BinarySearch(segment.FirstId);
        foreach (long id in ids[(first < 0 ? ~first : first)..])
        {
            if (id > segment.LastId)
            {
                break;
            }

            if (segment.TryFindSlot(id, out int slot))
            {
                int position = segment.PositionOf(slot);
                _words[position / BlockItems] |= 1u << position;
                Count++;
            }
        }
    }

    public int Count { get; }

    public ReadOnlySpan<uint> Words => _words;

    /// <summary>What the positions are those of: the segment's slots, under a model.</summary>
    public (object Identity, object? Model) Source { get; init; }

    /// <summary>Appends the position of each bit that is set in the masks of the blocks from <paramref name="start"/> on.</summary>
    public static void List(ReadOnlySpan<uint> masks, int start, List<int> positions)
    {
        for (int block = 0; block < masks.Length; block++)
        {
            int empty = masks[block] == 0 ? masks[block..].IndexOfAnyExcept(0u) : 0;
            if (empty < 0)
            {
                return;
            }

            block += empty;
            for (uint mask = masks[block]; mask != 0; mask &= mask - 1)
            {
                positions.Add(start + (block * BlockItems) + BitOperations.TrailingZeroCount(mask));
            }
        }
    }
}
