using SahFast.Search;

namespace SahFast.Native;

/// <summary>What a <c>sahfast_searcher</c> points to. It keeps one delegate for any filter, so that searching allocates nothing.</summary>
internal sealed class NativeSearcher(HashIndex index, int threads)
{
    private Options _current;

    public HashIndex Index { get; } = index;

    public IndexSearcher Engine { get; } = index.CreateSearcher(threads);

    // These are set on the searcher, since the options' struct cannot grow under programs that are already built.
    public int? Probes { get; set; }

    public IdSet? Allowed { get; set; }

    private Predicate<long> Filter => field ??= Admits;

    /// <summary>Reads a <c>sahfast_search_options</c>, whose filter holds until the next call.</summary>
    public SearchOptions Translate(nint options)
    {
        _current = options == 0 ? default : Pointers.Deref<Options>(options, nameof(options));
        return new SearchOptions
        {
            Score = Criteria.ScoreOf(_current.Score),
            Shortlist = _current.Shortlist == 0 ? null : _current.Shortlist,
            Probes = Probes,
            Allowed = Allowed,
            Radius = _current.HasRadius == 0 ? null : _current.Radius,
            Filter = _current.Filter == 0 ? null : Filter,
        };
    }

    private unsafe bool Admits(long id) => ((delegate* unmanaged<long, nint, int>)_current.Filter)(id, _current.Context) != 0;

    private readonly record struct Options(int Score, int Shortlist, int HasRadius, float Radius, nint Filter, nint Context);
}
