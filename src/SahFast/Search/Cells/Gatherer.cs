using System.Runtime.CompilerServices;
using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>
/// What one query takes from cell to cell: its tables and its candidates. An item's estimate is its cell's term plus what the tables
/// give. It is in the quantizer's working space, and squared unless the metric is the dot product.
/// </summary>
internal sealed class Gatherer(Quantizer quantizer)
{
    // Whether the scan's bytes only rule items out, and the floats score the rest.
    private bool _isPrecise;

    public QueryTables Tables { get; } = new(quantizer.Bits);

    /// <summary>Their values are distances for a precise query, and else estimates.</summary>
    public Shortlist Candidates { get; } = new();

    /// <summary>No item with a greater estimate can be a candidate.</summary>
    public float Bound { get; private set; }

    public void Start(bool isPrecise, in CellPlan plan)
    {
        _isPrecise = isPrecise;
        Candidates.Reset(plan.Candidates, plan.Rescores ? float.MaxValue : plan.Radius, VisitScanner.RunItems);
        FollowBound();
    }

    public float Decode(CellBlocks cells, int position, float cellTerm) =>
        ToDistance(Tables.Evaluate(cells.BlockAt(position), position % CellBlocks.BlockItems) + cellTerm);

    /// <summary>Takes those of a scan's items that count. Both spans are overwritten.</summary>
    [MethodImpl(Simd.Hot)]
    public void Admit(Span<float> estimates, Span<int> positions, int segmentNumber, float cellTerm, in CellPlan plan)
    {
        Segment segment = plan.Segments[segmentNumber];
        bool allCount = plan.Filter is null && segment.Removed.Count == 0;
        if (!allCount || _isPrecise)
        {
            int kept = 0;
            for (int at = 0; at < estimates.Length; at++)
            {
                if (allCount || segment.Admits(segment.Cells!.SlotAt(positions[at]), plan.Filter))
                {
                    estimates[kept] = _isPrecise ? Decode(segment.Cells!, positions[at], cellTerm) : estimates[at];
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

    private void FollowBound() => Bound = _isPrecise ? ToEstimate(Candidates.Bound) : Candidates.Bound;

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
