using System.Runtime.InteropServices;
using SahFast.Search;
using static SahFast.Native.Pointers;

namespace SahFast.Native;

/// <summary>The search functions of sahfast.h, which documents them.</summary>
internal static class SearchExports
{
    [UnmanagedCallersOnly(EntryPoint = "sahfast_searcher_create")]
    public static Status CreateSearcher(nint index, int threads, nint searcher) => Errors.Guard((index, threads, searcher), static call =>
        Create(call.searcher, nameof(searcher), () => new NativeSearcher(IndexExports.Index(call.index), call.threads)));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_searcher_free")]
    public static void FreeSearcher(nint searcher) => Free(searcher);

    [UnmanagedCallersOnly(EntryPoint = "sahfast_searcher_set_probes")]
    public static Status SetProbes(nint searcher, int probes) => Errors.Guard((searcher, probes), static call =>
    {
        ArgumentOutOfRangeException.ThrowIfNegative(call.probes, nameof(probes));
        Target<NativeSearcher>(call.searcher, nameof(searcher)).Probes = call.probes == 0 ? null : call.probes;
    });

    [UnmanagedCallersOnly(EntryPoint = "sahfast_searcher_set_allowed")]
    public static Status SetAllowed(nint searcher, nint ids, nuint length) => Errors.Guard((searcher, ids, length), static call =>
        Target<NativeSearcher>(call.searcher, nameof(searcher)).Allowed =
            call is { ids: 0, length: 0 } ? null : new IdSet(Array<long>(call.ids, call.length, nameof(ids))));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_search_codes")]
    public static Status SearchCodes(
        nint searcher, nint codes, nuint length, int k, nint options, nint hits, nuint hitsLength, nint counts, nuint countsLength) =>
        Errors.Guard((codes, length, search: new Call(searcher, k, options, hits, hitsLength, counts, countsLength)), static call =>
            call.search.Engine.Search(
                Array<byte>(call.codes, call.length, nameof(codes)), call.search.K, call.search.Hits, call.search.Counts,
                    call.search.Options));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_search_vectors")]
    public static Status SearchVectors(
        nint searcher, nint vectors, nuint length, int k, nint options, nint hits, nuint hitsLength, nint counts, nuint countsLength) =>
        Errors.Guard((vectors, length, search: new Call(searcher, k, options, hits, hitsLength, counts, countsLength)), static call =>
            call.search.Engine.Search(
                Array<float>(call.vectors, call.length, nameof(vectors)), call.search.K, call.search.Hits, call.search.Counts,
                    call.search.Options));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_search_like")]
    public static Status SearchLike(nint searcher, long id, nint options, nint hits, nuint hitsLength, nint count) =>
        Errors.Guard((id, search: new Call(searcher, 0, options, hits, hitsLength, count, 1)), static call =>
            call.search.Counts[0] = call.search.Engine.SearchLike(call.id, call.search.Hits, call.search.Options));

    /// <summary>The arguments that the searches share. Hit has the layout of <c>sahfast_hit</c>.</summary>
    private readonly struct Call(nint searcher, int k, nint options, nint hits, nuint hitsLength, nint counts, nuint countsLength)
    {
        public IndexSearcher Engine => Searcher.Engine;

        public int K => k;

        public SearchOptions Options => Searcher.Translate(options);

        public Span<Hit> Hits => Array<Hit>(hits, hitsLength, nameof(hits));

        public Span<int> Counts => Array<int>(counts, countsLength, nameof(counts));

        private NativeSearcher Searcher => Target<NativeSearcher>(searcher, nameof(searcher));
    }
}
