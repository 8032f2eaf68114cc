using System.Numerics;
using System.Runtime.Intrinsics;
using SahFast.Search.Segments;
using SahFast.Search.Segments.Postings;

namespace SahFast.Search.Keywords;

/// <summary>Scores one word in one field of a segment, through windows of slots that ascend.</summary>
internal sealed class WordScorer
{
    private readonly ListReader _reader = new();
    private FieldPostings? _postings;
    private Bm25 _bm25;

    // The first block that may reach into the window.
    private int _block;

    /// <summary>No item of the window gains more from this word. Zero if none has it.</summary>
    public long Bound { get; private set; }

    public int Count => _reader.Count;

    public void Open(FieldPostings postings, PostingList list, Bm25 bm25)
    {
        (_postings, _bm25, _block) = (postings, bm25, 0);
        _reader.Open(postings.Section, list);
    }

    /// <summary>Lets go of the segment.</summary>
    public void Close()
    {
        _postings = null;
        _reader.Open(Section.Empty, default);
    }

    /// <summary>Moves to a window, and sets <see cref="Bound"/>.</summary>
    public void Enter(int start, int end)
    {
        ReadOnlySpan<BlockSummary> summaries = _reader.Summaries;
        if (summaries.IsEmpty)
        {
            ReadOnlySpan<int> slots = _reader.Read(0, summaries).Slots;
            Bound = slots.ContainsAnyInRange(start, end - 1) ? _bm25.Limit : 0;
            return;
        }

        while (_block < summaries.Length && summaries[_block].LastSlot < start)
        {
            _block++;
        }

        (int count, int spacing) = (0, ushort.MaxValue);
        for (int block = _block; Reaches(summaries, block, end); block++)
        {
            (count, spacing) = (Math.Max(count, summaries[block].MostCount), Math.Min(spacing, summaries[block].LeastSpacing));
        }

        Bound = count == 0 ? 0 : _bm25.Bound(count, spacing);
    }

    /// <summary>Adds this word's part to each item of the window, except in blocks where no part reaches what is needed.</summary>
    public void AddAll(ScoreWindow window, long needed)
    {
        (int start, int end) = (window.Start, window.End);
        ReadOnlySpan<BlockSummary> summaries = _reader.Summaries;
        ItemLengths lengths = _postings!.Lengths(start, end - start);
        for (int block = _block; Reaches(summaries, block, end); block++)
        {
            if (needed > 0 && BoundOf(summaries, block) < needed)
            {
                continue;
            }

            UnpackedBlock postings = _reader.Read(block, summaries);
            ReadOnlySpan<int> slots = postings.Slots;
            for (int i = FirstFrom(slots, 0, start); i < slots.Length && slots[i] < end; i++)
            {
                window.Add(slots[i] - start, _bm25.Part(postings.CountAt(i), lengths[slots[i] - start]));
            }
        }
    }

    /// <summary>Adds this word's part to candidates, and keeps those that then reach what is needed. Returns their number.</summary>
    public int AddTo(Span<Candidate> candidates, ScoreWindow window, long needed)
    {
        ReadOnlySpan<BlockSummary> summaries = _reader.Summaries;
        ItemLengths lengths = _postings!.Lengths(window.Start, window.End - window.Start);
        (int kept, int next) = (0, 0);
        for (int block = _block; next < candidates.Length; block++)
        {
            // Past the last block lie candidates without the word.
            bool isReal = block < _reader.Blocks;
            int lastSlot = block < summaries.Length ? summaries[block].LastSlot : int.MaxValue;
            if (candidates[next].Slot > lastSlot)
            {
                continue;
            }

            long bound = isReal ? BoundOf(summaries, block) : 0;
            UnpackedBlock postings = default;
            for (int i = 0; next < candidates.Length && candidates[next].Slot <= lastSlot; next++)
            {
                (int slot, long score) = candidates[next];
                if (isReal && score + bound >= needed)
                {
                    postings = postings.Slots.IsEmpty ? _reader.Read(block, summaries) : postings;
                    i = FirstFrom(postings.Slots, i, slot);
                    bool hasWord = i < postings.Slots.Length && postings.Slots[i] == slot;
                    score += hasWord ? _bm25.Part(postings.CountAt(i), lengths[slot - window.Start]) : 0;
                }

                candidates[kept] = new Candidate(slot, score);
                kept += score >= needed ? 1 : 0;
            }
        }

        return kept;
    }

    /// <summary>The first place from <paramref name="at"/> on whose slot is not less than <paramref name="slot"/>.</summary>
    private static int FirstFrom(ReadOnlySpan<int> slots, int at, int slot)
    {
        for (; Vector256.IsHardwareAccelerated && at + Vector256<int>.Count <= slots.Length; at += Vector256<int>.Count)
        {
            uint reached = Vector256.GreaterThanOrEqual(Vector256.Create(slots[at..]), Vector256.Create(slot)).ExtractMostSignificantBits();
            if (reached != 0)
            {
                return at + BitOperations.TrailingZeroCount(reached);
            }
        }

        while (at < slots.Length && slots[at] < slot)
        {
            at++;
        }

        return at;
    }

    private bool Reaches(ReadOnlySpan<BlockSummary> summaries, int block, int end) =>
        block < _reader.Blocks && (block == 0 || summaries[block - 1].LastSlot + 1 < end);

    private long BoundOf(ReadOnlySpan<BlockSummary> summaries, int block) =>
        summaries.IsEmpty ? _bm25.Limit : _bm25.Bound(summaries[block].MostCount, summaries[block].LeastSpacing);
}
