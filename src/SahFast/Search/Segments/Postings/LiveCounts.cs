using System.Collections.Concurrent;
using System.Numerics;

namespace SahFast.Search.Segments.Postings;

/// <summary>A field's counts without its segment's removed items, so that no score depends on when a merge drops them.</summary>
internal sealed class LiveCounts
{
    private readonly FieldPostings _postings;
    private readonly RemovedSlots _removed;

    // By the offset of the list, and only for long lists, of which there are few.
    private ConcurrentDictionary<int, int>? _known;

    public LiveCounts(FieldPostings postings, RemovedSlots removed)
    {
        (_postings, _removed, Items, Words) = (postings, removed, postings.Parts.Items, postings.Parts.Words);
        for (int first = 0; removed.Count > 0 && first < postings.Slots; first += 32)
        {
            for (uint bits = removed.Word(first); bits != 0; bits &= bits - 1)
            {
                int length = postings.Lengths(first + BitOperations.TrailingZeroCount(bits), 1)[0];
                (Items, Words) = (Items - Math.Sign(length), Words - length);
            }
        }
    }

    /// <summary>Those that have a word.</summary>
    public int Items { get; }

    public long Words { get; }

    public bool IsFor(RemovedSlots removed) => removed.Count == _removed.Count && (removed.Count == 0 || removed.Pages == _removed.Pages);

    /// <summary>The live items in a list.</summary>
    public int In(PostingList list, ListReader reader)
    {
        if (_removed.Count == 0 || list.Count == 0)
        {
            return list.Count;
        }

        if (_known is not null && _known.TryGetValue(list.Offset, out int count))
        {
            return count;
        }

        count = list.Count - CountRemoved(list, reader);
        if (reader.Blocks > 1)
        {
            (_known ??= new ConcurrentDictionary<int, int>())[list.Offset] = count;
        }

        return count;
    }

    private int CountRemoved(PostingList list, ListReader reader)
    {
        reader.Open(_postings.Section, list);
        ReadOnlySpan<BlockSummary> summaries = reader.Summaries;
        int count = 0;
        for (int block = 0; block < reader.Blocks; block++)
        {
            if (block == 0 || MayHaveRemoved(summaries[block - 1].LastSlot + 1, summaries[block].LastSlot))
            {
                foreach (int slot in reader.Read(block, summaries).Slots)
                {
                    count += _removed.Contains(slot) ? 1 : 0;
                }
            }
        }

        return count;
    }

    // Beyond a word of the set for each posting, reading the block costs less than asking.
    private bool MayHaveRemoved(int firstSlot, int lastSlot)
    {
        bool may = lastSlot - firstSlot > 32 * PostingBlock.Capacity;
        for (int first = firstSlot & -32; !may && first <= lastSlot; first += 32)
        {
            may = _removed.Word(first) != 0;
        }

        return may;
    }
}
