using System.Numerics;
using System.Numerics.Tensors;

namespace SahFast.Benchmarks.Harness;

/// <summary>The check that a peer's numbers are ours.</summary>
internal static class Agreement
{
    public static void Require<T>(string work, ReadOnlySpan<T> ours, ReadOnlySpan<T> theirs, double tolerance = 1e-4)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        double difference = double.CreateTruncating(TensorPrimitives.Distance(ours, theirs) / TensorPrimitives.Norm(theirs));
        BenchmarkException.ThrowUnless(difference <= tolerance, $"{work}: the answers differ by {difference:G2} of their norm.");
    }
}
