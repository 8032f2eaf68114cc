using System.Runtime.CompilerServices;
using SahFast.Bits;
using SahFast.Hashing;
using SahFast.Search.Segments;

namespace SahFast.Search.Scanning;

/// <summary>One thread's scratch, with which it takes a group of queries through an index, a window at a time.</summary>
internal sealed class Scanner
{
    /// <summary>From this many queries on, it pays to copy each window into a tile that stays in the second-level cache.</summary>
    public const int SmallestBatch = 4;

    private const int TileBytes = 256 << 10;
    private const int MaxTileWidth = 1024;
    private const int MinTileWidth = 256;

    private readonly PlaneLayout _layout;
    private readonly HashModel? _model;
    private readonly PlaneSums _sums;
    private readonly int _tileWidth;
    private readonly AlignedBytes _tile;
    private readonly float[] _outputs;
    private readonly TableProbe _probe = new();
    private readonly NearestHits _rescored = new();
    private readonly List<QueryScan> _group = [];
    private HashEncoder? _encoder;
    private HammingBatch? _batch;

    public Scanner(PlaneLayout layout, HashModel? model)
    {
        (_layout, _model, _sums, _outputs) = (layout, model, new PlaneSums(layout), new float[layout.Bits]);
        _tileWidth = Math.Clamp(TileBytes / layout.Bits, MinTileWidth, MaxTileWidth) & -PlaneLayout.LineBytes;
        _tile = new AlignedBytes((_tileWidth + PlaneLayout.LineBytes) * layout.Planes);
    }

    public QueryScan this[int member] => _group[member];

    /// <summary>Makes <paramref name="query"/> the group's member number <paramref name="member"/>.</summary>
    public QueryScan Start(int member, Query query, SearchPlan plan)
    {
        if (member == _group.Count)
        {
            _group.Add(new QueryScan(_layout, _sums));
        }

        QueryScan scan = _group[member];
        if (query.Vector.IsEmpty)
        {
            scan.Metric.SetCode(query.Code, plan.Metric);
        }
        else
        {
            (_encoder ??= _model!.CreateEncoder()).Project(query.Vector, _outputs);
            scan.Metric.SetOutputs(_outputs, plan.Metric);
        }

        scan.Start(plan);
        return scan;
    }

    /// <summary>Answers a query from the tables of each segment where that beats scanning it.</summary>
    public void Probe(QueryScan scan, SearchPlan plan, bool inBatch)
    {
        Segment[] segments = plan.State.Segments;
        for (int index = 0; plan.Metric == MetricKind.Hamming && index < segments.Length; index++)
        {
            Segment segment = segments[index];
            scan.Answered[index] = segment.Tables is not null
                && _probe.TrySearch(segment, scan.Metric.Code, scan.Hits, plan.Filter, TableProbe.ScanCost(segment, inBatch));
        }
    }

    /// <summary>Scans part of a segment for those of the group's first <paramref name="members"/> queries that still need it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Scan(int members, SearchPlan plan, PlaneRange range)
    {
        Segment segment = plan.State.Segments[range.Segment];
        int waiting = 0;
        for (int member = 0; member < members; member++)
        {
            _group[member].Enter(segment.FirstId);
            waiting += _group[member].Answered[range.Segment] ? 0 : 1;
        }

        // An asymmetric sum reads each plane several times, so it needs a narrow window even alone.
        bool packs = waiting >= SmallestBatch;
        int width = packs || plan.Metric == MetricKind.Asymmetric ? _tileWidth : PlaneSums.MaxWindowBytes;
        HammingBatch? batch = packs ? StartBatch(members, plan, range.Segment) : null;
        fixed (byte* planes = waiting == 0 ? [] : segment.Planes.ReadAll())
        {
            for (int first = range.First; waiting > 0 && first < range.End; first += width)
            {
                var window = new PlaneWindow(planes + first, segment.PlaneBytes, Math.Min(width, range.End - first));
                if (batch is not null)
                {
                    ScanSteps(batch, members, segment, window, 8 * first);
                    continue;
                }

                window = packs ? window.PackInto(_tile.Start, _layout.Planes) : window;
                for (int member = 0; member < members; member++)
                {
                    if (!_group[member].Answered[range.Segment])
                    {
                        _group[member].Scan(segment, window, 8 * first);
                    }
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
                _rescored.Offer(candidate with { Distance = segment.VectorAt(slot).Distance(query.Vector) });
            }
        }

        return _rescored.Drain(hits);
    }

    /// <summary>The group as a batch for the register kernel, or null where that does not apply.</summary>
    private HammingBatch? StartBatch(int members, SearchPlan plan, int segment)
    {
        if (plan.Metric == MetricKind.Asymmetric || !HammingBatch.IsUsedFor(_layout))
        {
            return null;
        }

        _batch ??= new HammingBatch(_layout, _sums, _tileWidth);
        _batch.Reserve(members);
        for (int member = 0; member < members; member++)
        {
            QueryScan scan = _group[member];
            _batch.SetQuery(member, scan.Metric.Program);
            _batch.SetLimit(member, scan.Limit);
            if (scan.Answered[segment] || scan.IsSettled)
            {
                _batch.Retire(member);
            }
        }

        return _batch;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ScanSteps(HammingBatch batch, int members, Segment segment, in PlaneWindow window, int firstSlot)
    {
        batch.Load(window);
        for (int first = 0; first < window.Bytes; first += HammingBatch.StepBytes)
        {
            PlaneWindow step = batch.Step(first, window.Bytes);
            for (int member = 0; (member = batch.Find(step, member, members)) < members; member++)
            {
                QueryScan scan = _group[member];
                int threshold = scan.Limit.Threshold;
                scan.Collect(segment, step, firstSlot + (8 * first));
                if (scan.IsSettled)
                {
                    batch.Retire(member);
                }
                else if (scan.Limit.Threshold != threshold)
                {
                    batch.SetLimit(member, scan.Limit);
                }
            }
        }
    }
}

/// <summary>The bytes from <paramref name="First"/> up to <paramref name="End"/> of each plane of a snapshot's segment.</summary>
internal readonly record struct PlaneRange(int Segment, int First, int End);
