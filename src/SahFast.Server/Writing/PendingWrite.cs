using System.Diagnostics;
using SahFast.Server.Shards;

namespace SahFast.Server.Writing;

/// <summary>A change that waits for its answer, and what is left to do of it.</summary>
internal sealed class PendingWrite(Change change)
{
    private const int BytesOfAKey = 16;

    private readonly long _arrival = Stopwatch.GetTimestamp();
    private readonly long[] _ids = new long[change.Puts.Length];
    private int[] _rows = [.. Enumerable.Range(0, change.Puts.Length)];
    private int? _found;

    public Change Rest { get; private set; } = change;

    public TimeSpan Age => Stopwatch.GetElapsedTime(_arrival);

    /// <summary>Whether some shard has saved a part of it.</summary>
    public bool IsBegun { get; private set; }

    /// <summary>Whether it was in a group to which a shard objected, and so must be tried alone.</summary>
    public bool IsSuspect { get; set; }

    public long Bytes { get; } =
        change.Puts.Concat(change.Updates).Sum(item => BytesOfAKey + (4L * item.Vector?.Length ?? 0) + (item.Code?.Length ?? 0)
            + (2 * item.Name?.Length ?? 0) + (item.Fields?.Json.Length ?? 0))
        + (BytesOfAKey * change.RemovedIds.Length) + change.RemovedNames.Sum(name => BytesOfAKey + (2L * name.Length));

    public TaskCompletionSource<ChangeResult> Answer { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Notes what was saved. Returns the result, or null if a shard refused its part, which is then the rest.</summary>
    public ChangeResult? Advance(Placement placement, Outcome[] outcomes)
    {
        foreach ((int row, long id) in _rows.Zip(placement.Ids))
        {
            _ids[row] = id;
        }

        _found = Rest.Order is null ? _found ?? placement.Found : (_found ?? 0) + outcomes.Sum(outcome => outcome.Removed);
        if (!placement.Shards.Any(shard => outcomes[shard].WasRefused))
        {
            return new ChangeResult(_ids, _found.Value);
        }

        // Removing twice does no harm, but an item without a key would be added twice.
        int[] again = [.. Enumerable.Range(0, _rows.Length).Where(at => Rest.Puts[at] is not { Id: null, Name: null }
            || outcomes[placement.Homes[at]].WasRefused)];
        IsBegun |= placement.Shards.Any(shard => !outcomes[shard].WasRefused);
        _rows = [.. again.Select(at => _rows[at])];
        Rest = Rest with { Puts = [.. again.Select(at => Rest.Puts[at])] };
        return null;
    }
}
