using System.Runtime.InteropServices;
using SahFast.Graphs;
using SahFast.Search;
using static SahFast.Native.IndexExports;
using static SahFast.Native.Pointers;

namespace SahFast.Native;

/// <summary>The functions of sahfast.h that take a <c>sahfast_criteria</c>.</summary>
internal static unsafe class CriteriaExports
{
    private const int AdviceBytes = 512;

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_search")]
    public static Status SearchRecords(nint index, nint criteria, nint search) => Errors.Guard((index, criteria, search), static call =>
    {
        SearchRequest request = Sized<SearchRequest>(call.search, nameof(search));
        if (request.Records != 0)
        {
            _ = ResultBuffer.At(request.Records, "records");
        }

        Criteria given = Criteria.At(call.criteria);
        NativeIndex source = Target<NativeIndex>(call.index, nameof(index));
        RecordSearch searcher = source.Rent(given.Threads);
        searcher.Run(given, request);
        source.Return(searcher);
    });

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_audit")]
    public static Status RunAudit(nint index, nint criteria, nint queries, nuint length, nint audit) =>
        Errors.Guard((index, criteria, queries, length, audit), static call =>
        {
            ref Audit result = ref Deref<Audit>(call.audit, nameof(audit));
            Criteria given = Criteria.At(call.criteria);
            var options = new AuditOptions
            {
                Queries = Array<float>(call.queries, call.length, nameof(queries)).ToArray(),
                Hits = given.K,
                Search = given.ToOptions(),
                Threads = given.Threads,
            };
            RecallAudit found = RecallAudit.Run(Index(call.index), options, CallMonitor.Cancellation);
            (result.Recall, result.Low, result.High, result.PoorShare) = (found.Recall, found.Low, found.High, found.PoorShare);
            (result.Queries, result.FallsShort) = (found.Queries, found.FallsShort ? 1 : 0);
            WriteText(found.Advice, MemoryMarshal.CreateSpan(ref result.Advice[0], AdviceBytes));
        });

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_neighbour_graph")]
    public static Status BuildGraph(nint index, nint criteria, nint ids, nint neighbours, nint distances) =>
        Errors.Guard((index, criteria, ids, neighbours, distances), static call =>
        {
            ref ResultBuffer idsOut = ref ResultBuffer.At(call.ids, nameof(ids));
            ref ResultBuffer neighboursOut = ref ResultBuffer.At(call.neighbours, nameof(neighbours));
            ref ResultBuffer distancesOut = ref ResultBuffer.At(call.distances, nameof(distances));
            Criteria given = Criteria.At(call.criteria);
            var graph = NeighbourGraph.Build(
                Index(call.index), given.K, given.ToOptions(), given.Threads, CallMonitor.Current, CallMonitor.Cancellation);
            try
            {
                idsOut.Fill(graph.Ids.Span);
                neighboursOut.Fill(graph.Neighbours.Span);
                distancesOut.Fill(graph.Distances.Span);
            }
            catch (OutOfMemoryException)
            {
                idsOut.Clear();
                neighboursOut.Clear();
                throw;
            }
        });

    // NearPair has the layout of sahfast_pair.
    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_pairs")]
    public static Status FindPairs(nint index, nint criteria, nint pairs) => Errors.Guard((index, criteria, pairs), static call =>
    {
        ref ResultBuffer result = ref ResultBuffer.At(call.pairs, nameof(pairs));
        Criteria given = Criteria.At(call.criteria);
        float radius = given.HasRadius != 0 ? given.Radius : throw new ArgumentException("pairs need a radius");
        result.Fill<NearPair>(
            NearPairs.Find(Index(call.index), radius, given.ToOptions(), given.Threads, CallMonitor.Current, CallMonitor.Cancellation));
    });

    private struct Audit
    {
        public double Recall;
        public double Low;
        public double High;
        public double PoorShare;
        public int Queries;
        public int FallsShort;
        public fixed byte Advice[AdviceBytes];
    }
}
