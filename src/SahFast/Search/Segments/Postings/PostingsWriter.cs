using SahFast.Words;

namespace SahFast.Search.Segments.Postings;

/// <summary>Writes <see cref="FieldPostings"/>, a word at a time in the order of their bytes.</summary>
/// <param name="lengths">Each slot's number of words.</param>
/// <param name="scratch">Where large sections go.</param>
internal sealed class PostingsWriter(ReadOnlyMemory<int> lengths, Scratch? scratch)
{
    private readonly SectionBuilder _lists = new(scratch);
    private readonly SectionBuilder _words = new(scratch);
    private readonly List<(int Word, int List)> _groups = [];
    private readonly List<BlockSummary> _summaries = [];
    private readonly byte[] _previous = new byte[WordSplitter.MaxWordBytes];
    private readonly byte[] _buffer = new byte[Math.Max(PostingBlock.MaxBytes + PostingBlock.Slack, WordCursor.MaxEntryBytes)];
    private int _previousLength;
    private int _count;

    /// <summary>The postings ascend. A word without any is passed over.</summary>
    public void Add(ReadOnlySpan<byte> word, ReadOnlySpan<Posting> postings)
    {
        if (postings.IsEmpty)
        {
            return;
        }

        if (_count++ % WordCursor.GroupWords == 0)
        {
            _groups.Add((_words.Length, _lists.Length));
            _previousLength = 0;
        }

        PostingList list = WriteList(postings);
        int shared = word.CommonPrefixLength(_previous.AsSpan(0, _previousLength));
        _words.AppendBytes(_buffer.AsSpan(0, WordCursor.Write(word, shared, list, _buffer)));
        word.CopyTo(_previous);
        _previousLength = word.Length;
    }

    public FieldPostings Close()
    {
        if (_count == 0)
        {
            return new FieldPostings(Section.Empty, lengths.Length);
        }

        int wordsOffset = _lists.Length;
        _groups.Add((_words.Length, wordsOffset));
        Section words = _words.Close();
        _lists.AppendBytes(words.ReadAll());
        GC.KeepAlive(words);
        int groupsOffset = _lists.Length;
        foreach ((int word, int list) in _groups)
        {
            _lists.Append(wordsOffset + word);
            _lists.Append(list);
        }

        _lists.Append(WriteLengths() with { Groups = _groups.Count - 1, GroupsOffset = groupsOffset });
        return new FieldPostings(_lists.Close(), lengths.Length);
    }

    private PostingList WriteList(ReadOnlySpan<Posting> postings)
    {
        int start = _lists.Length;
        _summaries.Clear();
        for (int first = 0; first < postings.Length; first += PostingBlock.Capacity)
        {
            ReadOnlySpan<Posting> block = postings.Slice(first, Math.Min(PostingBlock.Capacity, postings.Length - first));
            if (block.Length < postings.Length)
            {
                _summaries.Add(BlockSummary.Of(block, _lists.Length - start, lengths.Span));
            }

            _lists.AppendBytes(_buffer.AsSpan(0, PostingBlock.Write(block, first == 0 ? -1 : postings[first - 1].Slot, _buffer)));
        }

        foreach (BlockSummary summary in _summaries)
        {
            _lists.Append(summary);
        }

        return new PostingList(start, _lists.Length - start, postings.Length);
    }

    private FieldPostings.Footer WriteLengths()
    {
        (long words, int items, int bits) = (0, 0, 0);
        foreach (int length in lengths.Span)
        {
            (words, items, bits) = (words + length, items + Math.Sign(length), bits | length);
        }

        int width = bits <= byte.MaxValue ? 1 : bits <= ushort.MaxValue ? 2 : 4;
        foreach (int length in lengths.Span)
        {
            BitConverter.TryWriteBytes(_buffer, length);
            _buffer.AsSpan(0, width).CopyTo(_lists.Take(width));
        }

        return new FieldPostings.Footer(words, items, 0, 0, width);
    }
}
