using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;
using SahFast.Models;

namespace SahFast.Hashing.Baselines;

/// <summary>Trains and loads the methods that the paper compares with.</summary>
internal static class BaselineHashers
{
    public static Hasher Train(HashMethod method, Samples samples, TrainingRun run) =>
        throw new NotSupportedException($"{method} cannot train {run.Options.Bits} bits on {samples.Count} samples in this build");

    public static Hasher Load(HashMethod method, ModelParts parts, int bits, int dimension) =>
        method == HashMethod.Ba ? LinearHasher.Load(parts, bits, dimension) : throw new NotSupportedException($"{method} is not in this build");
}
