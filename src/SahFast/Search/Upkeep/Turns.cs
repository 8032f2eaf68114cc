namespace SahFast.Search.Upkeep;

internal static class Turns
{
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(20);

    /// <summary>Takes a lock that may be held for minutes, unless the wait is cancelled.</summary>
    public static void Enter(Lock turn, CancellationToken cancellation)
    {
        do
        {
            cancellation.ThrowIfCancellationRequested();
        }
        while (!turn.TryEnter(Patience));
    }
}
