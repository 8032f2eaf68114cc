using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace SahFast.Search.Segments;

/// <summary>An item's vector as it is stored: a <see cref="CompactVector"/>, or the floats themselves.</summary>
internal readonly ref struct KeptVector(ReadOnlySpan<byte> bytes, bool isExact)
{
    public ReadOnlySpan<byte> Bytes { get; } = bytes;

    public bool IsExact => isExact;

    private ReadOnlySpan<float> Floats => MemoryMarshal.Cast<byte, float>(Bytes);

    public static void Write(ReadOnlySpan<float> vector, bool isExact, Span<byte> bytes)
    {
        if (isExact)
        {
            MemoryMarshal.AsBytes(vector).CopyTo(bytes);
        }
        else
        {
            CompactVector.Write(vector, bytes);
        }
    }

    public void CopyTo(Span<float> vector)
    {
        if (isExact)
        {
            Floats.CopyTo(vector);
        }
        else
        {
            CompactVector.Read(Bytes, vector);
        }
    }

    /// <summary>Whether this is what would be kept of a vector.</summary>
    public bool IsKeptFormOf(ReadOnlySpan<float> vector) =>
        isExact ? Floats.SequenceEqual(vector) : CompactVector.IsKeptFormOf(Bytes, vector, 0);

    /// <summary>The Euclidean distance, which is 0 from the vector that was kept.</summary>
    public float Distance(ReadOnlySpan<float> query)
    {
        if (!isExact)
        {
            float rounded = CompactVector.Distance(Bytes, query);
            return CompactVector.IsKeptFormOf(Bytes, query, rounded) ? 0 : rounded;
        }

        float distance = TensorPrimitives.Distance(Floats, query);
        return IsSafe(distance * distance) ? distance : (float)Math.Sqrt(SumsInDoubles(query).Differences);
    }

    /// <summary>The dot product with a query, and the vector's own squared length.</summary>
    public (double Product, double SquaredLength) Products(ReadOnlySpan<float> query)
    {
        if (!isExact)
        {
            return CompactVector.Products(Bytes, query);
        }

        (float product, float squares) = (TensorPrimitives.Dot(Floats, query), TensorPrimitives.SumOfSquares(Floats));
        if (IsSafe(product) && IsSafe(squares))
        {
            return (product, squares);
        }

        (double inDoubles, double squaredLength, _) = SumsInDoubles(query);
        return (inDoubles, squaredLength);
    }

    // Other sums may have overflowed, or lost terms that vanished.
    private static bool IsSafe(float sum) => Math.Abs(sum) is > 1e-30f and < 1e37f;

    private (double Products, double Squares, double Differences) SumsInDoubles(ReadOnlySpan<float> query)
    {
        (double products, double squares, double differences) = (0, 0, 0);
        for (int at = 0; at < query.Length; at++)
        {
            double value = Floats[at];
            products += value * query[at];
            squares += value * value;
            differences += (value - query[at]) * (value - query[at]);
        }

        return (products, squares, differences);
    }
}
