namespace SahFast.Hashing.Baselines.Kmh;

/// <summary>Some principal components, in order of falling variance, and the bits that they are quantised to.</summary>
internal sealed record Subspace(int Bits, List<int> Components);

/// <summary>Splits the bits and the principal components among subspaces of like variance.</summary>
internal static class Subspaces
{
    public const int MaxBits = 4;

    /// <summary>The bits of each subspace: as even as they can be, where <see cref="MaxBits"/> does not divide the code.</summary>
    public static int[] SplitBits(int bits) => Split(bits, (bits + MaxBits - 1) / MaxBits);

    /// <summary>Deals the components, largest first, each to the subspace with room whose product of variances is least.</summary>
    public static Subspace[] Allocate(ReadOnlySpan<double> variances, int bits)
    {
        Subspace[] subspaces = [.. SplitBits(bits).Select(share => new Subspace(share, []))];
        int[] spare = Split(variances.Length - bits, subspaces.Length);
        var loads = new double[subspaces.Length];

        // Rank-deficient data have variances of zero, or just below it.
        double floor = Math.Max(Math.Max(variances[^1], 1e-12 * variances[0]), double.Epsilon);
        for (int component = 0; component < variances.Length; component++)
        {
            int lightest = Enumerable.Range(0, subspaces.Length)
                .Where(index => subspaces[index].Components.Count < subspaces[index].Bits + spare[index])
                .MinBy(index => loads[index]);
            subspaces[lightest].Components.Add(component);
            loads[lightest] += Math.Log(Math.Max(variances[component], floor) / floor) + 1;
        }

        return subspaces;
    }

    private static int[] Split(int total, int parts) =>
        [.. Enumerable.Range(0, parts).Select(part => (total / parts) + (part < total % parts ? 1 : 0))];
}
