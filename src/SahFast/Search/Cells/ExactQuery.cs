using System.Numerics.Tensors;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>A query's distance to kept vectors, in a metric.</summary>
internal readonly ref struct ExactQuery
{
    // No vector's cosine distance from its own kept form is greater.
    private const float MostRounding = 1e-3f;

    private readonly ReadOnlySpan<float> _vector;
    private readonly Metric _metric;
    private readonly double _length;
    private readonly FineQuery? _fine;

    public ExactQuery(ReadOnlySpan<float> vector, Metric metric, FineQuery? fine = null)
    {
        fine?.Start(vector);
        _fine = fine;
        _vector = vector;
        _metric = metric;
        _length = metric == Metric.Cosine ? Length(vector) : 0;
    }

    /// <summary>By the item's finer code, where the query was given the means.</summary>
    public float DistanceTo(Segment segment, int slot) =>
        _fine?.DistanceAt(segment.Cells!, segment.PositionOf(slot)) ?? DistanceTo(segment.VectorAt(slot));

    public float DistanceTo(KeptVector kept)
    {
        if (_metric == Metric.Euclidean)
        {
            return kept.Distance(_vector);
        }

        (double product, double squaredLength) = kept.Products(_vector);
        if (_metric == Metric.Dot)
        {
            return (float)Math.Clamp(-product, float.MinValue, float.MaxValue);
        }

        // A vector too small for its kept form is as far as one at right angles.
        float distance = squaredLength == 0 ? 1 : (float)Math.Clamp(1 - (product / (_length * Math.Sqrt(squaredLength))), 0, 2);
        return distance < MostRounding && kept.IsKeptFormOf(_vector) ? 0 : distance;
    }

    private static double Length(ReadOnlySpan<float> vector)
    {
        double sum = TensorPrimitives.SumOfSquares(vector);
        if (sum is < 1e-30 or > 1e30)
        {
            sum = 0;
            foreach (double value in vector)
            {
                sum += value * value;
            }
        }

        return Math.Sqrt(sum);
    }
}
