using System.Collections.Concurrent;
using SahFast.Search;

namespace SahFast.VectorData.Storage;

/// <summary>An open index, with its searchers and its upkeep.</summary>
internal sealed class VectorIndex(HashIndex index) : IDisposable
{
    private readonly ConcurrentBag<IndexSearcher> _searchers = [];
    private readonly ConcurrentBag<KeywordSearcher> _keywordSearchers = [];
    private Exception? _untold;
    private volatile bool _isFailing;

    public HashIndex Index => index;

    /// <summary>Null until a model with its vector says where it trains, and in a store that only reads.</summary>
    public IndexUpkeep? Upkeep { get; private set; }

    public void KeepUp(TaskScheduler? scheduler) =>
        Upkeep ??= index.IsReadOnly ? null : new IndexUpkeep(index, new() { Scheduler = scheduler, Improved = Save, Failed = Fail });

    /// <summary>Hands out the first of each run of failures, once.</summary>
    public Exception? TakeFailure() => Interlocked.Exchange(ref _untold, null);

    public int Search(ReadOnlySpan<float> query, Span<Hit> hits, SearchOptions options)
    {
        IndexSearcher searcher = _searchers.TryTake(out IndexSearcher? idle) ? idle : index.CreateSearcher();
        int count = searcher.Search(query, hits, options);
        _searchers.Add(searcher);
        return count;
    }

    public int Search(string words, Span<Hit> hits, SearchOptions options, KeywordOptions keywords)
    {
        KeywordSearcher searcher = _keywordSearchers.TryTake(out KeywordSearcher? idle) ? idle : new KeywordSearcher(index);
        int count = searcher.Search(words, hits, options, keywords);
        _keywordSearchers.Add(searcher);
        return count;
    }

    public void Dispose()
    {
        Upkeep?.Dispose();
        index.Dispose();

        // A bag's items would otherwise live as long as the threads that added them.
        _searchers.Clear();
        _keywordSearchers.Clear();
    }

    private void Save()
    {
        index.Save();
        _isFailing = false;
    }

    private void Fail(Exception failure)
    {
        if (!_isFailing)
        {
            _isFailing = true;
            Volatile.Write(ref _untold, failure);
        }
    }
}
