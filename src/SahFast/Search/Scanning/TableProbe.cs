using System.Numerics;
using System.Runtime.CompilerServices;
using SahFast.Bits;
using SahFast.Search.Segments;

namespace SahFast.Search.Scanning;

/// <summary>
/// Exact Hamming search by multi-index hashing. With m tables, step s visits the buckets of table s mod m whose keys differ from
/// the query's in ⌊s / m⌋ bits. By the pigeonhole principle, every code within distance s has then been seen.
/// </summary>
internal sealed class TableProbe
{
    // Rough nanoseconds, of which only the ratios matter: a bucket and a candidate are cache misses.
    private const double BucketCost = 100;
    private const double CandidateCost = 50;
    private const double StreamedBitCost = 0.004;
    private const double CachedBitCost = 0.002;
    private const double RegisterBitCost = 0.00075;

    // The share of a scan's cost that may go on finding a bound tight enough to finish within.
    private const double Stake = 1.0 / 32;

    // How full a nearby bucket is expected to be, against the query's own.
    private const double NeighbourShare = 0.5;

    private readonly NearestHits _hits = new();
    private readonly int[] _keys = new int[SubstringTables.MaxTables];
    private readonly double[] _costUpToRadius = new double[SubstringTables.MaxWidth + 2];
    private double _spent;

    /// <summary>What scanning a segment costs one query, alone or sharing each tile with others.</summary>
    public static double ScanCost(Segment segment, bool inBatch)
    {
        PlaneLayout layout = segment.Shape.Layout;
        double batchBitCost = HammingBatch.IsUsedFor(layout) ? RegisterBitCost : CachedBitCost;
        return (double)segment.Slots * layout.Bits * (inBatch ? batchBitCost : StreamedBitCost);
    }

    /// <summary>
    /// Adds the segment's hits to <paramref name="hits"/>; or gives up, leaving them as they were, where that costs too much.
    /// </summary>
    public bool TrySearch(Segment segment, ReadOnlySpan<byte> query, NearestHits hits, Predicate<long>? filter, double budget)
    {
        SubstringTables tables = segment.Tables!;
        Prepare(segment, query);
        _hits.Reset(hits.Capacity, hits.Worst.Distance);

        // The first table has shown every item by the time its radius reaches the width.
        int lastStep = tables.Width * tables.Count;
        for (int step = 0; step <= Math.Min(lastStep, _hits.Worst.Distance); step++)
        {
            double done = CostOfSteps(step, tables.Count);
            double toFinish = CostOfSteps((int)Math.Min(lastStep, _hits.Worst.Distance) + 1, tables.Count) - done;
            double allowance = _spent + toFinish <= budget ? budget : budget * Stake;
            if (_spent + CostOfSteps(step + 1, tables.Count) - done > allowance || !TryStep(segment, query, step, filter, allowance))
            {
                return false;
            }

            _ = _hits.Cut();
        }

        hits.Offer(_hits.Cut());
        return true;
    }

    private void Prepare(Segment segment, ReadOnlySpan<byte> query)
    {
        SubstringTables tables = segment.Tables!;
        double ownBuckets = 0;
        for (int table = 0; table < tables.Count; table++)
        {
            _keys[table] = tables.Key(query, table);
            ownBuckets += tables.Bucket(table, _keys[table]).Length;
        }

        // Real codes cluster, and the query's own buckets tell how crowded its neighbourhood is.
        double crowding = Math.Max((double)segment.Slots / (1 << tables.Width), NeighbourShare * ownBuckets / tables.Count);
        double bucketCost = BucketCost + (CandidateCost * crowding);
        double buckets = 1;
        for (int radius = 0; radius <= tables.Width; radius++)
        {
            _costUpToRadius[radius + 1] = _costUpToRadius[radius] + (buckets * bucketCost);
            buckets *= (double)(tables.Width - radius) / (radius + 1);
        }

        _spent = 0;
    }

    private double CostOfSteps(int steps, int tables)
    {
        (int rounds, int extra) = Math.DivRem(steps, tables);
        return ((tables - extra) * _costUpToRadius[rounds]) + (extra == 0 ? 0 : extra * _costUpToRadius[rounds + 1]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryStep(Segment segment, ReadOnlySpan<byte> query, int step, Predicate<long>? filter, double budget)
    {
        SubstringTables tables = segment.Tables!;
        (int radius, int table) = Math.DivRem(step, tables.Count);
        for (int flips = (1 << radius) - 1; flips < 1 << tables.Width; flips = NextWithAsManyOnes(flips))
        {
            // A single bucket can still be far beyond the estimate.
            ReadOnlySpan<int> slots = tables.Bucket(table, _keys[table] ^ flips);
            _spent += BucketCost + (CandidateCost * slots.Length);
            if (_spent > budget)
            {
                return false;
            }

            foreach (int slot in slots)
            {
                ReadOnlySpan<byte> code = (uint)slot < segment.Slots
                    ? tables.Rows.Read(slot * query.Length, query.Length)
                    : throw tables.Rows.Damage("a table names an item that does not exist");
                int distance = PackedCode.Distance(query, code);
                if (distance <= _hits.Worst.Distance && FirstStepToFind(tables, code) == step && !segment.Removed.Contains(slot))
                {
                    _hits.Offer(new Hit(segment.IdAt(slot), distance), filter);
                }
            }
        }

        return true;
    }

    // An item turns up once in each table; counting it only the first time needs no set of those seen.
    private int FirstStepToFind(SubstringTables tables, ReadOnlySpan<byte> code)
    {
        int first = int.MaxValue;
        for (int table = 0; table < tables.Count; table++)
        {
            first = Math.Min(first, (BitOperations.PopCount((uint)(tables.Key(code, table) ^ _keys[table])) * tables.Count) + table);
        }

        return first;
    }

    // Gosper's method. Zero has no successor.
    private static int NextWithAsManyOnes(int value)
    {
        int carried = value + (value & -value);
        return value == 0 ? int.MaxValue : carried | ((value ^ carried) >> (2 + BitOperations.TrailingZeroCount(value)));
    }
}
