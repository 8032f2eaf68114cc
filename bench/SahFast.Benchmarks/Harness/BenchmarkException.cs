namespace SahFast.Benchmarks.Harness;

/// <summary>A report cannot give honest figures: a peer or data set is missing, or two answers disagree.</summary>
internal sealed class BenchmarkException(string message) : Exception(message)
{
    public static void ThrowUnless(bool condition, string message)
    {
        if (!condition)
        {
            throw new BenchmarkException(message);
        }
    }
}
