using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>What every step of one training shares.</summary>
internal sealed record TrainingRun(TrainingOptions Options, Workspace Workspace, IProgress<ProgressReport>? Progress = null)
{
    /// <summary>The root-mean-square length that centred vectors are scaled to, which gives λ and β one meaning on all data.</summary>
    private const double RmsNorm = 8;

    public Workers Workers => Workspace.Workers;

    public Samples Center(ReadOnlyMemory<float> vectors, int dimension) =>
        Samples.Center(vectors, dimension, Options.Paper ? null : RmsNorm, Workers);

    public void Report(string stage, long completed, long total, double? objective = null)
    {
        Workers.Cancellation.ThrowIfCancellationRequested();
        Progress?.Report(new ProgressReport(stage, completed, total, objective));
    }
}
