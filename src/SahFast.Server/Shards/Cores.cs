using SahFast.Server.Basics;

namespace SahFast.Server.Shards;

/// <summary>
/// Lets as many searches run as there are cores. The others wait without a thread, so that under any load the pool has threads left
/// to refuse requests and to answer the cluster's probes.
/// </summary>
internal sealed class Cores(int mostWaiting) : IDisposable
{
    private readonly SemaphoreSlim _free = new(Environment.ProcessorCount);
    private int _waiting;

    public async Task<T> Run<T>(Func<T> work, bool inline, CancellationToken cancellation)
    {
        if (!_free.Wait(0, CancellationToken.None))
        {
            await WaitForTurn(cancellation).ConfigureAwait(false);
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

    private async Task WaitForTurn(CancellationToken cancellation)
    {
        try
        {
            if (Interlocked.Increment(ref _waiting) > mostWaiting)
            {
                throw ProblemException.Unavailable("its node has too many searches waiting");
            }

            await _free.WaitAsync(cancellation).ConfigureAwait(false);
        }
        finally
        {
            Interlocked.Decrement(ref _waiting);
        }
    }
}
