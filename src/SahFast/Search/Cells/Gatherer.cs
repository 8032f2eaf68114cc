using System.Runtime.CompilerServices;
using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>
/// What one query takes from cell to cell: its tables and its candidates. An item's estimate is its cell's term plus what the tables
/// give. It is in the quantizer's working space, and squared unless the metric is the dot product.
/// </summary>
internal sealed class Gatherer(Quantizer quantizer, int room)
{
    // Allows for rounding where the cell's term is moved to the other side of the comparison.
    private const float LimitSlack = 1e-6f;

    /// <summary>Whether the scan's bytes only rule items out, and the floats score the rest.</summary>
    public bool IsPrecise { get; private set; }

    public QueryTables Tables { get; } = new(quantizer.Bits);

    /// <summary>Their values are distances for a precise query, and else estimates.</summary>
    public Shortlist Candidates { get; } = new(room);

    /// <summary>The strays to rescore, by position.</summary>
    public List<Place> Strays { get; } = new(room);

    public Frontier Frontier { get; set; }

    /// <summary>See <see cref="Nets.GrowthOf"/>. Unless it is null, nothing was scanned.</summary>
    public double? Growth { get; set; }

    /// <summary>No item with a greater estimate can be a candidate.</summary>
    public float Bound { get; private set; }

    public void Start(bool isPrecise, in CellPlan plan)
    {
        IsPrecise = isPrecise;
        Strays.Clear();
        Candidates.Reset(plan.Candidates, plan.Rescores ? float.MaxValue : plan.Radius, VisitScanner.RunItems);
        FollowBound();
    }

    /// <summary>The bound on what the tables give, in a cell with this term.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float LimitIn(float cellTerm) => Bound - cellTerm + (LimitSlack * Math.Abs(Bound)) + (LimitSlack * Math.Abs(cellTerm));

    public float Decode(CellBlocks cells, int position, float cellTerm) =>
        ToDistance(Tables.Evaluate(cells.BlockAt(position), position % CellBlocks.BlockItems) + cellTerm);

    public float EstimateAt(int candidate) => IsPrecise ? ToEstimate(Candidates.Values[candidate]) : Candidates.Values[candidate];

    /// <summary>Lists the strays that count in some consecutive cells.</summary>
    public void ListStrays(int firstCell, int cells, in CellPlan plan)
    {
        for (int number = 0; number < plan.Segments.Length; number++)
        {
            Segment segment = plan.Segments[number];
            int end = segment.Cells!.RangeOf(quantizer.Cells + firstCell + cells - 1).End;
            for (int position = segment.Cells.RangeOf(quantizer.Cells + firstCell).First; position < end; position++)
            {
                if (segment.Admits(segment.Cells.SlotAt(position), null))
                {
                    Strays.Add(new Place(number, position));
                }
            }
        }
    }

    /// <summary>Takes those of a scan's items that count. Both spans are overwritten.</summary>
    [MethodImpl(Simd.Hot)]
    public void Admit(Span<float> estimates, Span<int> positions, int segmentNumber, float cellTerm, in CellPlan plan)
    {
        Segment segment = plan.Segments[segmentNumber];
        bool allCount = plan.Filter is null && segment.Removed.Count == 0;
        if (!allCount || IsPrecise)
        {
            int kept = 0;
            for (int at = 0; at < estimates.Length; at++)
            {
                if (allCount || segment.Admits(segment.Cells!.SlotAt(positions[at]), plan.Filter))
                {
                    estimates[kept] = IsPrecise ? Decode(segment.Cells!, positions[at], cellTerm) : estimates[at];
                    positions[kept++] = positions[at];
                }
            }

            estimates = estimates[..kept];
        }

        Candidates.Add(estimates, positions, segmentNumber);
        if (Candidates.CutIfDue(plan.Segments))
        {
            FollowBound();
        }
    }

    private void FollowBound() => Bound = IsPrecise ? ToEstimate(Candidates.Bound) : Candidates.Bound;

    /// <summary>The distance that a user sees for an estimate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float ToDistance(float estimate)
    {
        double scale = quantizer.Scale;
        double distance = quantizer.Metric switch
        {
            Metric.Euclidean => Math.Sqrt(Math.Max(0, estimate)) / scale,
            Metric.Cosine => Math.Max(0, estimate) / (2 * scale * scale),
            _ => estimate / (scale * scale),
        };
        return (float)Math.Clamp(distance, float.MinValue, float.MaxValue);
    }

    /// <summary>An estimate no less than any that gives this distance or a smaller one.</summary>
    private float ToEstimate(float distance)
    {
        double scaled = (double)MathF.BitIncrement(distance) * quantizer.Scale;
        double estimate = quantizer.Metric switch
        {
            Metric.Euclidean => scaled * scaled,
            Metric.Cosine => 2 * scaled * quantizer.Scale,
            _ => scaled * quantizer.Scale,
        };
        return Math.Min(MathF.BitIncrement((float)estimate), float.MaxValue);
    }
}
