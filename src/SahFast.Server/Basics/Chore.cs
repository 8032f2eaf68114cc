namespace SahFast.Server.Basics;

/// <summary>Long work that runs on a thread of its own whenever it is found to be due, and rests after a failure.</summary>
internal sealed class Chore : IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan Rest = TimeSpan.FromSeconds(30);

    private readonly CancellationTokenSource _stop = new();
    private readonly Task _running;

    public Chore(string name, ILogger log, Func<bool> isDue, Action<CancellationToken> work) =>
        _running = Task.Run(() => Run(name, log, isDue, work));

    /// <summary>Stops the work, and waits for it.</summary>
    public void Dispose()
    {
        _stop.Cancel();
        _running.Wait();
    }

    private async Task Run(string name, ILogger log, Func<bool> isDue, Action<CancellationToken> work)
    {
        CancellationToken stop = _stop.Token;
        for (TimeSpan pause = Interval; !stop.IsCancellationRequested;)
        {
            try
            {
                await Task.Delay(pause, stop);
                pause = Interval;
                if (isDue())
                {
                    await Task.Factory.StartNew(() => work(stop), stop, TaskCreationOptions.LongRunning, TaskScheduler.Default);
                }
            }
            catch (Exception exception)
            {
                pause = Rest;
                if (!stop.IsCancellationRequested)
                {
                    log.Failed(name, exception.Message);
                }
            }
        }
    }
}
