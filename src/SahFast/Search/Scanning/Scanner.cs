using System.Runtime.CompilerServices;
using SahFast.Bits;
using SahFast.Hashing;
using SahFast.Search.Segments;

namespace SahFast.Search.Scanning;

/// <summary>One thread's scratch, with which it takes a group of queries through an index a cache-sized tile at a time.</summary>
internal sealed class Scanner(PlaneLayout layout, HashModel? model)
{
    private static readonly int TileBytes = int.Parse(Environment.GetEnvironmentVariable("TILE") ?? "24") << 10;

    private readonly StripResult _result = new();
    private readonly TableProbe _probe = new();
    private readonly NearestHits _rescored = new();
    private readonly float[] _outputs = new float[layout.Bits];
    private readonly List<QueryScan> _group = [];
    private HashEncoder? _encoder;

    public QueryScan this[int member] => _group[member];

    /// <summary>Makes <paramref name="query"/> the group's member number <paramref name="member"/>.</summary>
    public QueryScan Start(int member, Query query, SearchPlan plan)
    {
        if (member == _group.Count)
        {
            _group.Add(new QueryScan(layout, _result));
        }

        QueryScan scan = _group[member];
        if (query.Vector.IsEmpty)
        {
            scan.Metric.SetCode(query.Code, plan.Metric);
        }
        else
        {
            (_encoder ??= model!.CreateEncoder()).Project(query.Vector, _outputs);
            scan.Metric.SetOutputs(_outputs, plan.Metric);
        }

        scan.Start(plan);
        return scan;
    }

    /// <summary>Answers a query from the tables of each segment where that beats scanning it.</summary>
    public void Probe(QueryScan scan, SearchPlan plan, bool inBatch)
    {
        Segment[] segments = plan.State.Segments;
        for (int index = 0; plan.Metric == Metric.Hamming && index < segments.Length; index++)
        {
            Segment segment = segments[index];
            scan.Answered[index] = segment.Tables is not null
                && _probe.TrySearch(segment, scan.Metric.Code, scan.Hits, plan.Filter, TableProbe.ScanCost(segment, inBatch));
        }
    }

    /// <summary>Scans a range of a segment's blocks for the group's first <paramref name="members"/> queries.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Scan(int members, Snapshot state, BlockRange range)
    {
        Segment segment = state.Segments[range.Segment];
        bool needed = false;
        for (int member = 0; member < members; member++)
        {
            _group[member].Enter(segment.FirstId);
            needed |= !_group[member].Answered[range.Segment];
        }

        int tileBlocks = Math.Max(1, TileBytes / layout.BlockBytes);
        for (int first = range.First; needed && first < range.End; first += tileBlocks)
        {
            int blocks = Math.Min(tileBlocks, range.End - first);
            ReadOnlySpan<byte> tile = segment.ReadBlocks(first, blocks);
            bool cached = false;
            for (int member = 0; member < members; member++)
            {
                if (!_group[member].Answered[range.Segment])
                {
                    _group[member].Scan(segment, tile, first * PlaneLayout.BlockCodes, cached);
                    cached = true;
                }
            }
        }
    }

    /// <summary>Writes the query's hits in order, rescored if the plan says so, and returns their number.</summary>
    public int Finish(QueryScan scan, Query query, SearchPlan plan, Span<Hit> hits)
    {
        if (!plan.Rescores)
        {
            return scan.Hits.Drain(hits);
        }

        _rescored.Reset(plan.Hits, plan.Radius);
        foreach (Hit candidate in scan.Hits.Cut())
        {
            if (plan.State.TryFind(candidate.Id, out Segment? segment, out int slot))
            {
                _rescored.Offer(candidate with { Distance = CompactVector.Distance(segment.VectorAt(slot), query.Vector) });
            }
        }

        return _rescored.Drain(hits);
    }
}

/// <summary>The blocks from <paramref name="First"/> up to <paramref name="End"/> of a snapshot's segment.</summary>
internal readonly record struct BlockRange(int Segment, int First, int End);
