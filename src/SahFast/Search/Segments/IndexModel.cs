using SahFast.Hashing;

namespace SahFast.Search.Segments;

/// <summary>The model of a snapshot's codes, with what an index derives from it.</summary>
internal sealed class IndexModel(HashModel value)
{
    private object? _searchForm;

    public HashModel Value { get; } = value;

    /// <summary>For the index's writer alone.</summary>
    public ParallelEncoder Encoder { get; } = new(value);

    /// <summary>The model as searches read it, which is made at its first use and shared by all of them.</summary>
    public T SearchForm<T>(Func<HashModel, T> make)
        where T : class => (T)(_searchForm ?? Interlocked.CompareExchange(ref _searchForm, make(Value), null) ?? _searchForm);
}
