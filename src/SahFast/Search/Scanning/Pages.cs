namespace SahFast.Search.Scanning;

/// <summary>
/// Cuts pages from one sequence of hits. A search for more hits looks further, and may find nearer ones than a search for fewer did,
/// so a page cannot be the tail of a longer search. The sequence is the first page, and then the hits not yet listed of searches
/// that each want four times as many as the one before.
/// </summary>
internal sealed class Pages
{
    private const int Growth = 4;

    private readonly HashSet<long> _listed = [];
    private Hit[] _found = [];
    private long _wanted;
    private long _items;
    private int _skip;
    private long? _leftOut;

    /// <summary>The hits written to the page so far.</summary>
    public int Count { get; private set; }

    /// <summary>Room for the next search's hits, or none if the page is complete.</summary>
    public Span<Hit> Next => _wanted == 0 ? [] : Buffers.Take(ref _found, (int)Math.Min(_wanted + (_leftOut is null ? 0 : 1), _items));

    /// <param name="skip">The hits before the page, at least 1. What whole pages leave of them was the first page.</param>
    /// <param name="size">The length of a page.</param>
    /// <param name="items">The size of the index.</param>
    /// <param name="leftOut">An id that the sequence lacks.</param>
    public void Start(int skip, int size, long items, long? leftOut)
    {
        _listed.Clear();
        (_skip, _items, _leftOut, Count) = (skip, Math.Min(items, Array.MaxLength), leftOut, 0);
        _wanted = skip >= items ? 0 : skip % size == 0 ? size : skip % size;
    }

    /// <summary>Takes the hits that a search wrote to <see cref="Next"/>.</summary>
    public void Take(int found, Span<Hit> page)
    {
        foreach (Hit hit in _found.AsSpan(0, found))
        {
            if (_listed.Count < _wanted && Count < page.Length && hit.Id != _leftOut && _listed.Add(hit.Id) && _listed.Count > _skip)
            {
                page[Count++] = hit;
            }
        }

        _wanted = Count == page.Length || _listed.Count < _wanted || _wanted >= _items ? 0 : _wanted * Growth;
    }
}
