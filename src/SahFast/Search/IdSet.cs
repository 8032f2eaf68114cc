namespace SahFast.Search;

/// <summary>The ids that a search may return. It is immutable, so make it once and share it among searches and threads.</summary>
public sealed class IdSet
{
    private readonly HashSet<long> _members;
    private readonly long[] _ids;

    /// <summary>Copies the ids, which may repeat and need not be in any index.</summary>
    public IdSet(ReadOnlySpan<long> ids)
    {
        _members = [.. ids];
        _ids = [.. _members];
        Array.Sort(_ids);
    }

    /// <summary>The number of distinct ids.</summary>
    public int Count => _ids.Length;

    /// <summary>Ascending.</summary>
    internal ReadOnlySpan<long> Ids => _ids;

    /// <summary>Whether the set holds an id.</summary>
    public bool Contains(long id) => _members.Contains(id);
}
