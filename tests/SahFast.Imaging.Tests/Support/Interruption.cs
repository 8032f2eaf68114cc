namespace SahFast.Imaging.Tests;

/// <summary>Cancels a run when it reaches a step.</summary>
internal sealed class Interruption(string stage, int step) : CancellationTokenSource, IProgress<ProgressReport>
{
    public void Report(ProgressReport value)
    {
        if (value.Stage == stage && value.Completed >= step)
        {
            Cancel();
        }
    }
}
