namespace SahFast;

/// <summary>SplitMix64. Unlike <see cref="Random"/>, its sequence cannot change with the runtime, so a seed keeps its model.</summary>
internal sealed class SeededRandom(long seed)
{
    private ulong _state = unchecked((ulong)seed);

    /// <summary>A one-to-one scrambling.</summary>
    public static ulong Mix(ulong value)
    {
        value = (value ^ (value >> 30)) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }

    public ulong NextUInt64() => Mix(_state += 0x9E3779B97F4A7C15);

    /// <summary>Uniform in [0, <paramref name="limit"/>).</summary>
    public int Next(int limit) => (int)Math.BigMul(NextUInt64(), (ulong)limit, out _);

    /// <summary>Uniform in [0, 1).</summary>
    public double NextDouble() => (NextUInt64() >> 11) * (1.0 / (1UL << 53));

    public double NextGaussian() => Math.Sqrt(-2 * Math.Log(1 - NextDouble())) * Math.Cos(2 * Math.PI * NextDouble());

    /// <summary>Up to <paramref name="count"/> distinct numbers below <paramref name="limit"/>, ascending.</summary>
    public int[] Sample(int limit, int count)
    {
        var chosen = new int[Math.Min(count, limit)];
        for (int candidate = 0, taken = 0; taken < chosen.Length; candidate++)
        {
            if (Next(limit - candidate) < chosen.Length - taken)
            {
                chosen[taken++] = candidate;
            }
        }

        return chosen;
    }
}
