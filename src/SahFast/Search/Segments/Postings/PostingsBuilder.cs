using System.Runtime.InteropServices;
using SahFast.Words;

namespace SahFast.Search.Segments.Postings;

/// <summary>Makes a field's postings from its texts, slot by slot. It sorts them in runs of bounded size, and merges those.</summary>
internal sealed class PostingsBuilder
{
    private const int DefaultRunBytes = 32 << 20;
    private const int BytesPerEntry = 24;
    private const int BytesPerWord = 48;

    private readonly WordTable _words = new();
    private readonly List<Entry> _entries = [];

    // For each word of the run.
    private readonly List<int> _lastEntries = [];
    private readonly List<FieldPostings> _runs = [];
    private readonly WordSplitter _splitter;
    private readonly int[] _lengths;
    private readonly Language _language;
    private readonly Scratch? _scratch;
    private int _slot;
    private int _runStart;

    public PostingsBuilder(int slots, Language language, Scratch? scratch)
    {
        (_lengths, _language, _scratch) = (new int[slots], language, scratch);
        _splitter = new WordSplitter(isQuery: false, AddWord);
    }

    /// <summary>About the heap that a run takes. One item is never divided.</summary>
    public int RunBytes { get; init; } = DefaultRunBytes;

    /// <summary>Slots ascend, and one may have several texts.</summary>
    public void Add(int slot, ReadOnlySpan<byte> text)
    {
        if (slot != _slot && ((long)_entries.Count * BytesPerEntry) + ((long)_words.Count * BytesPerWord) + _words.Bytes > RunBytes)
        {
            _runs.Add(CloseRun(slot, _scratch is null ? null : _scratch with { HeapBytes = 0 }));
        }

        _slot = slot;
        _splitter.Split(text, _language);
    }

    public FieldPostings Close()
    {
        FieldPostings last = CloseRun(_lengths.Length, _scratch);
        if (_runs.Count == 0)
        {
            return last;
        }

        var merger = new PostingsMerger(_scratch, CancellationToken.None);
        int first = 0;
        foreach (FieldPostings run in _runs.Append(last))
        {
            merger.Add(run, [.. Enumerable.Range(first, run.Slots)]);
            first += run.Slots;
        }

        return merger.Merge(_lengths);
    }

    private void AddWord(ReadOnlySpan<byte> word)
    {
        _lengths[_slot]++;
        int number = _words.Add(word);
        if (number == _lastEntries.Count)
        {
            _lastEntries.Add(0);
        }
        else if (_entries[_lastEntries[number]].Slot == _slot)
        {
            CollectionsMarshal.AsSpan(_entries)[_lastEntries[number]].Count++;
            return;
        }

        _lastEntries[number] = _entries.Count;
        _entries.Add(new Entry(number, _slot, 1));
    }

    /// <summary>The postings of the slots since the last run, which it counts from 0.</summary>
    private FieldPostings CloseRun(int end, Scratch? scratch)
    {
        var ends = new int[_words.Count + 1];
        _entries.ForEach(entry => ends[entry.Word + 1]++);
        for (int word = 1; word < ends.Length; word++)
        {
            ends[word] += ends[word - 1];
        }

        // Filling a word's part moves its start to its end.
        var postings = new Posting[_entries.Count];
        foreach (Entry entry in _entries)
        {
            postings[ends[entry.Word]++] = new Posting(entry.Slot - _runStart, entry.Count);
        }

        var writer = new PostingsWriter(_lengths.AsMemory(_runStart..end), scratch);
        foreach (int word in _words.Sorted())
        {
            writer.Add(_words[word], postings.AsSpan((word == 0 ? 0 : ends[word - 1])..ends[word]));
        }

        _words.Clear();
        _entries.Clear();
        _lastEntries.Clear();
        _runStart = end;
        return writer.Close();
    }

    private record struct Entry(int Word, int Slot, int Count);
}
