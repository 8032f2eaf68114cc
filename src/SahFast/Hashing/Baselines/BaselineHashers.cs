using SahFast.Hashing.Baselines.Ba;
using SahFast.Hashing.Baselines.Kmh;
using SahFast.Hashing.Baselines.Sph;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;
using SahFast.Models;

namespace SahFast.Hashing.Baselines;

/// <summary>Trains and loads the methods that the paper compares with.</summary>
internal static class BaselineHashers
{
    public static Hasher Train(HashMethod method, Samples samples, TrainingRun run) => method switch
    {
        HashMethod.Kmh => KMeansHashing.Train(samples, run),
        HashMethod.Sph => SphericalHashing.Train(samples, run),
        _ => BinaryAutoencoder.Train(samples, run),
    };

    public static Hasher Load(HashMethod method, ModelParts parts, int bits, int dimension) => method switch
    {
        HashMethod.Kmh => CellHasher.Load(parts, bits, dimension),
        HashMethod.Sph => SphereHasher.Load(parts, bits, dimension),
        _ => LinearHasher.Load(parts, bits, dimension),
    };
}
