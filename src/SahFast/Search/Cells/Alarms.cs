using System.Runtime.CompilerServices;
using SahFast.Hashing;
using SahFast.LinearAlgebra;

namespace SahFast.Search.Cells;

/// <summary>What a search's own distances say of the neighbours that it may have missed.</summary>
internal readonly struct Alarms(Quantizer quantizer)
{
    private readonly bool _squares = quantizer.Metric == Metric.Euclidean;
    private readonly bool _isDot = quantizer.Metric == Metric.Dot;
    private readonly float _scale = quantizer.Scale;
    private readonly float _factor = quantizer.Metric == Metric.Cosine ? 2 : 1;

    /// <summary>By what share the next cell lies beyond the last hit; under the dot product, by how many query lengths.</summary>
    /// <param name="next">What the scan left.</param>
    /// <param name="reach">The distance of the last hit.</param>
    public float Margin(Frontier next, float reach) =>
        _isDot ? (next.Key - ToEstimate(reach)) / next.QueryLength : (next.Key / ToEstimate(reach)) - 1;

    /// <summary>A hit's distance in working space; under the dot product, for a query of unit length.</summary>
    public float Reach(Frontier next, float reach) => ToEstimate(reach) / (_isDot ? next.QueryLength : 1);

    /// <summary>
    /// How many items beyond a full shortlist are expected to be nearer than the last hit. Estimates are taken to grow denser
    /// exponentially, as they do towards the shortlist's end, and to err normally, as the rescored ones did.
    /// </summary>
    /// <param name="values">The shortlist's.</param>
    /// <param name="areDistances">Whether those are distances, and not estimates.</param>
    /// <param name="exact">The same items' distances.</param>
    /// <param name="reach">The distance of the last hit.</param>
    [MethodImpl(Simd.Hot)]
    public float Missed(ReadOnlySpan<float> values, bool areDistances, ReadOnlySpan<float> exact, float reach)
    {
        int count = values.Length;
        float bound = Selection.Extremes(values).Greatest;
        bound = areDistances ? ToEstimate(bound) : bound;

        // In double, so that the order of the candidates, which differs in a batch, does not show.
        (double depths, double errors, double squares) = (0, 0, 0);
        for (int at = 0; at < count; at++)
        {
            float estimate = areDistances ? ToEstimate(values[at]) : values[at];
            double error = ToEstimate(exact[at]) - estimate;
            (depths, errors, squares) = (depths + (bound - estimate), errors + error, squares + (error * error));
        }

        float bias = (float)(errors / count);
        float spread = (float)Math.Sqrt(Math.Max(0, squares - (errors * errors / count)) / (count - 1));
        float gap = (bound + bias - ToEstimate(reach)) / spread;
        float steepness = Math.Min(spread * (count - 1) / (float)depths, 8);

        // A shortlist of copies, or of one item, tells nothing. That gives NaN.
        return count * (Tail(gap, steepness) - Tail(gap, 0));
    }

    // exp(a²/2 − az)·Φ(a − z), by a bound on Mills's ratio that errs by 6% at most.
    private static float Tail(float z, float a)
    {
        float x = Math.Abs(z - a);
        float lesser = MathF.Exp(-z * z / 2) * 0.7979f / (x + MathF.Sqrt((x * x) + 2.546f));
        return z >= a ? lesser : MathF.Exp(a * ((a / 2) - z)) - lesser;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float ToEstimate(float distance)
    {
        float scaled = distance * _scale;
        return scaled * (_squares ? scaled : _factor * _scale);
    }
}

/// <summary>Where a query's scan ended.</summary>
/// <param name="Cells">How many it took.</param>
/// <param name="Key">That of the first cell that it did not take.</param>
/// <param name="QueryLength">In working space.</param>
internal readonly record struct Frontier(int Cells, float Key, float QueryLength);
