namespace SahFast.Imaging.Folders;

/// <summary>Reports the steps of one stage in order, whichever threads take them.</summary>
internal sealed class StageCounter
{
    private readonly IProgress<ProgressReport>? _progress;
    private readonly Lock _gate = new();
    private ProgressReport _last;

    public StageCounter(IProgress<ProgressReport>? progress, string stage, int steps)
    {
        (_progress, _last) = (progress, new ProgressReport(stage, 0, steps));
        progress?.Report(_last);
    }

    public void Step()
    {
        lock (_gate)
        {
            _progress?.Report(_last = _last with { Completed = _last.Completed + 1 });
        }
    }
}
