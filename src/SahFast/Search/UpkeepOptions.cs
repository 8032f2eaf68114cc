namespace SahFast.Search;

/// <summary>Where an <see cref="IndexUpkeep"/> works, and whom it tells.</summary>
public sealed record UpkeepOptions
{
    /// <summary>
    /// Where the work runs. The default gives it a thread of its own, and null leaves it to <see cref="IndexUpkeep.Train"/>.
    /// </summary>
    public TaskScheduler? Scheduler { get; init; } = TaskScheduler.Default;

    /// <summary>The most threads that training uses in the background.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>Held during each training or measuring, so that the indexes which share it take turns.</summary>
    public SemaphoreSlim? Turn { get; init; }

    /// <summary>
    /// Called after each training or measuring, on its thread: the place to save. If it throws, it is called again later.
    /// </summary>
    public Action? Improved { get; init; }

    /// <summary>Told of each failure in the background.</summary>
    public Action<Exception>? Failed { get; init; }

    /// <summary>
    /// Whether to replace even a model that the index was given, or shares with other shards. They can then not be merged.
    /// </summary>
    public bool OwnsModel { get; init; }

    /// <summary>The share of one core, from 0 to 1, for searching a sample of the live queries exactly.</summary>
    public double AuditShare { get; init; }

    /// <summary>Times the retries and the audit.</summary>
    public TimeProvider Clock { get; init; } = TimeProvider.System;

    internal void Validate()
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(Threads, 1);
        ArgumentNullException.ThrowIfNull(Clock);
        if (AuditShare is not (>= 0 and <= 1))
        {
            throw new ArgumentOutOfRangeException(null, $"AuditShare must be from 0 to 1, not {AuditShare}.");
        }
    }
}
