using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>RBA's constants where the caller gives none.</summary>
internal static class RbaDefaults
{
    public static RbaSettings For(HashMethod method, Samples samples, TrainingRun run)
    {
        TrainingOptions options = run.Options;
        double beta = options.Paper && method == HashMethod.Sah ? 0.1 : 1;
        return new RbaSettings(options.Lambda ?? 0.01, options.Beta ?? beta, options.Iterations ?? 10, Sweeps: samples.Count > 0 ? 1 : 0);
    }
}
