using System.Runtime.InteropServices;

namespace SahFast.Search.Segments.Postings;

/// <summary>Joins postings word by word, without reading any text. Its heap is one word's list.</summary>
internal sealed class PostingsMerger(Scratch? scratch, CancellationToken cancellation)
{
    private static readonly Comparer<WordCursor> WordOrder = Comparer<WordCursor>.Create((a, b) => a.Word.SequenceCompareTo(b.Word));

    private readonly PriorityQueue<Source, WordCursor> _queue = new(WordOrder);
    private readonly List<Source> _holders = [];
    private readonly List<Posting> _postings = [];
    private readonly ListReader _reader = new();

    /// <summary>Adds a source, with the new slot of each of its own, or -1.</summary>
    public void Add(FieldPostings postings, int[] newSlots) =>
        Advance(new Source(_queue.Count, postings.Section, new WordCursor(postings), newSlots));

    /// <summary>Joins the sources, given each new slot's number of words.</summary>
    public FieldPostings Merge(ReadOnlyMemory<int> lengths)
    {
        var writer = new PostingsWriter(lengths, scratch);
        while (_queue.Count > 0)
        {
            cancellation.ThrowIfCancellationRequested();
            _holders.Clear();
            _holders.Add(_queue.Dequeue());
            while (_queue.TryPeek(out _, out WordCursor? next) && next.Word.SequenceEqual(_holders[0].Cursor.Word))
            {
                _holders.Add(_queue.Dequeue());
            }

            writer.Add(_holders[0].Cursor.Word, Gather());
            foreach (Source holder in _holders)
            {
                Advance(holder);
            }
        }

        return writer.Close();
    }

    private void Advance(Source source)
    {
        if (source.Cursor.MoveNext())
        {
            _queue.Enqueue(source, source.Cursor);
        }
    }

    private Span<Posting> Gather()
    {
        // In this order the slots ascend by themselves, unless the sources' ids interleave.
        _holders.Sort((a, b) => a.Number - b.Number);
        _postings.Clear();
        bool ascends = true;
        foreach (Source holder in _holders)
        {
            int before = _postings.Count;
            Read(holder);
            ascends &= before == 0 || before == _postings.Count || _postings[before - 1].Slot < _postings[before].Slot;
        }

        if (!ascends)
        {
            _postings.Sort();
        }

        return CollectionsMarshal.AsSpan(_postings);
    }

    private void Read(Source source)
    {
        _reader.Open(source.Section, source.Cursor.List);
        ReadOnlySpan<BlockSummary> summaries = _reader.Summaries;
        for (int block = 0; block < _reader.Blocks; block++)
        {
            UnpackedBlock postings = _reader.Read(block, summaries);
            for (int i = 0; i < postings.Slots.Length; i++)
            {
                if (source.NewSlots[postings.Slots[i]] is >= 0 and int slot)
                {
                    _postings.Add(new Posting(slot, postings.CountAt(i)));
                }
            }
        }
    }

    private sealed record Source(int Number, Section Section, WordCursor Cursor, int[] NewSlots);
}
