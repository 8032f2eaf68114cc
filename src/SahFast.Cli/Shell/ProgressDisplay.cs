using System.Globalization;

namespace SahFast.Cli;

/// <summary>Turns progress reports into a status line with the time left.</summary>
internal sealed class ProgressDisplay(Terminal? terminal, bool logObjectives, TimeProvider? clock = null) : IProgress<ProgressReport>
{
    private static readonly TimeSpan RedrawInterval = TimeSpan.FromMilliseconds(100);

    private readonly TimeProvider _clock = clock ?? TimeProvider.System;
    private readonly Lock _gate = new();
    private ProgressReport _stageStart;
    private long _stageStartTime;
    private long _drawTime;

    public void Report(ProgressReport value)
    {
        if (terminal is null)
        {
            return;
        }

        lock (_gate)
        {
            bool newStage = value.Stage != _stageStart.Stage || value.Completed <= _stageStart.Completed;
            if (newStage)
            {
                (_stageStart, _stageStartTime) = (value, _clock.GetTimestamp());
            }

            bool logged = logObjectives && value.Objective is not null;
            if (logged)
            {
                terminal.Log(string.Create(CultureInfo.InvariantCulture, $"{Step(value)}: objective {value.Objective:G7}"));
            }

            if (newStage || logged || _clock.GetElapsedTime(_drawTime) >= RedrawInterval)
            {
                _drawTime = _clock.GetTimestamp();
                terminal.ShowStatus(Step(value) + TimeLeft(value));
            }
        }
    }

    private static string Step(ProgressReport report) =>
        report.Total > 0 ? $"{report.Stage} {report.Completed}/{report.Total}"
        : report.Completed > 0 ? $"{report.Stage} {report.Completed}"
        : report.Stage;

    private string TimeLeft(ProgressReport report)
    {
        long done = report.Completed - _stageStart.Completed;
        if (done <= 0 || report.Total <= report.Completed)
        {
            return "";
        }

        long seconds = (long)Math.Ceiling(_clock.GetElapsedTime(_stageStartTime).TotalSeconds / done * (report.Total - report.Completed));
        return seconds switch
        {
            < 60 => $", {seconds} s left",
            < 3600 => $", {seconds / 60} min {seconds % 60} s left",
            _ => $", {seconds / 3600} h {seconds / 60 % 60} min left",
        };
    }
}
