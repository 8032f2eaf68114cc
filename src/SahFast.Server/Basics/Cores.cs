namespace SahFast.Server.Basics;

/// <summary>
/// Lets as many searches run as there are cores. The others wait without a thread, so that under any load the pool has threads left
/// to refuse requests and to answer the cluster's probes.
/// </summary>
internal sealed class Cores(Limits limits) : IDisposable
{
    private const int QueuesOfPeers = 4;

    private readonly SemaphoreSlim _free = new(Environment.ProcessorCount);
    private readonly long _mostWaiting = (long)QueuesOfPeers * limits.Queue * Limits.MaxShards;
    private long _waiting;

    /// <summary>Runs work once a core is free.</summary>
    /// <param name="work">What needs the core.</param>
    /// <param name="parts">How many such a request makes.</param>
    /// <param name="inline">Whether it is brief enough for the caller's thread.</param>
    /// <param name="cancellation">Ends the waiting.</param>
    public async Task<T> Run<T>(Func<T> work, int parts, bool inline, CancellationToken cancellation)
    {
        if (!_free.Wait(0, CancellationToken.None))
        {
            await WaitForTurn(Math.Max(1, Limits.MaxShards / parts), cancellation).ConfigureAwait(false);
        }
        else if (!inline || TaskScheduler.Current != TaskScheduler.Default)
        {
            await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        }

        try
        {
            return work();
        }
        finally
        {
            _free.Release();
        }
    }

    public void Dispose() => _free.Dispose();

    private async Task WaitForTurn(int weight, CancellationToken cancellation)
    {
        try
        {
            if (Interlocked.Add(ref _waiting, weight) > _mostWaiting)
            {
                throw ProblemException.Unavailable("its node has too many searches waiting");
            }

            await _free.WaitAsync(cancellation).ConfigureAwait(false);
        }
        finally
        {
            Interlocked.Add(ref _waiting, -weight);
        }
    }
}
