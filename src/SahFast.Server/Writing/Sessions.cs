using SahFast.Server.Basics;
using SahFast.Server.Shards;
using SahFast.Server.Storage;

namespace SahFast.Server.Writing;

/// <summary>What became of a shard's part of a plan. By default, it was saved.</summary>
/// <param name="WasRefused">Nothing was done, so it can be planned again.</param>
/// <param name="Doubt">Why it may or may not have been saved.</param>
/// <param name="Removed">The items that the save removed.</param>
/// <param name="Objection">What the shard found wrong with it, and so did nothing.</param>
internal readonly record struct Outcome(bool WasRefused, string? Doubt = null, int Removed = 0, ProblemException? Objection = null);

/// <summary>
/// A coordinator's sessions with the writers. Once all of them have answered <see cref="Find"/>, there was a moment when it held every
/// session. Any other coordinator must have such a moment before it writes, which ends these: so a plan is applied as made, or refused.
/// </summary>
internal sealed class Sessions(string[] files, IReadOnlyList<IShardWriter> writers, IStanding? standing)
{
    private Guid[]? _tokens;

    public async Task<Holdings[]> Find(long[] ids, string[] names)
    {
        // Nothing has been applied yet, so sessions that a move or a death has ended cost the callers only time.
        if (_tokens is not null)
        {
            try
            {
                return await FindInSession(ids, names);
            }
            catch (ProblemException)
            {
                _tokens = null;
            }
        }

        // A node that the cluster has given up must neither disturb its successor, nor apply what it had queued.
        await Confirm();
        Guid[] tokens = await OnEach(shard => writers[shard].Begin());
        await Confirm();
        _tokens = tokens;
        return await FindInSession(ids, names);
    }

    public Task<Outcome[]> Apply(WritePlan plan) => Task.WhenAll(_tokens!.Select(
        (session, shard) => plan.For(shard) is { } change ? Apply(shard, change, session) : Task.FromResult<Outcome>(default)));

    /// <summary>One shard at a time, since each takes room on the disk while it is rewritten.</summary>
    public async Task Compact()
    {
        foreach (IShardWriter writer in writers)
        {
            await writer.Compact();
        }
    }

    private async Task<Outcome> Apply(int shard, Change change, Guid session)
    {
        try
        {
            int? removed = await writers[shard].Apply(session, change);
            return new Outcome(WasRefused: removed is null, Removed: removed ?? 0);
        }
        catch (ProblemException problem) when (ProblemException.IsSendersFault(problem))
        {
            return new Outcome(WasRefused: true, Objection: problem);
        }
        catch (Exception exception)
        {
            // The change may still be on its way. New sessions shut it out.
            _tokens = null;
            return new Outcome(WasRefused: false, $"{files[shard]}: {ProblemException.CauseOf(exception)}");
        }
    }

    private Task<Holdings[]> FindInSession(long[] ids, string[] names) => OnEach(async shard =>
        await writers[shard].Find(_tokens![shard], ids, names) ?? throw ProblemException.Unavailable("its writer has changed"));

    private Task Confirm() => standing?.Confirm() ?? Task.CompletedTask;

    private Task<T[]> OnEach<T>(Func<int, Task<T>> call) => Task.WhenAll(Enumerable.Range(0, writers.Count).Select(async shard =>
    {
        try
        {
            return await call(shard);
        }
        catch (Exception exception)
        {
            throw ProblemException.Unavailable($"{files[shard]} cannot be written: {ProblemException.CauseOf(exception)}");
        }
    }));
}
