using System.Text;
using SahFast.Words;

namespace SahFast.Search.Keywords;

/// <summary>A query's distinct words in the order in which they first come, and how often each does.</summary>
internal sealed class QueryWords
{
    public const int Most = 65_536;

    private readonly WordTable _table = new();
    private readonly List<int> _repeats = [];
    private readonly WordSplitter _splitter;
    private byte[] _text = [];
    private int _total;

    public QueryWords() => _splitter = new WordSplitter(isQuery: true, Add);

    public int Count => _table.Count;

    public ReadOnlySpan<byte> this[int word] => _table[word];

    public int RepeatsOf(int word) => _repeats[word];

    public void Read(string text, Language language)
    {
        _table.Clear();
        _repeats.Clear();
        _total = 0;
        int length = Encoding.UTF8.GetByteCount(text);
        Span<byte> bytes = length > Most ? new byte[length] : Buffers.Take(ref _text, length);
        Encoding.UTF8.GetBytes(text, bytes);
        _splitter.Split(bytes, language);
    }

    private void Add(ReadOnlySpan<byte> word)
    {
        if (++_total > Most)
        {
            throw new ArgumentException($"A query has at most {Most} words.");
        }

        int number = _table.Add(word);
        if (number == _repeats.Count)
        {
            _repeats.Add(0);
        }

        _repeats[number]++;
    }
}
