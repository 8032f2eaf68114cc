using SahFast.Server.Basics;

namespace SahFast.Server.Http;

/// <summary>Bounds the requests of one kind that are in hand, and their bytes. Waiting writes thus block no search.</summary>
internal sealed class Lane(string kind, Limits limits)
{
    private readonly long _mostBytes = limits.HeldBytes;
    private int _requests;
    private long _bytes;

    public int Requests => _requests;

    /// <summary>Why <see cref="TryEnter"/> fails.</summary>
    public string Refusal { get; } = $"This node has {limits.Queue} {kind} in hand, which is its limit (--max-queue). Try again shortly.";

    public Ticket? TryEnter()
    {
        if (Interlocked.Increment(ref _requests) <= limits.Queue)
        {
            return new Ticket(this, limits.Timeout);
        }

        Interlocked.Decrement(ref _requests);
        return null;
    }

    /// <summary>One request's place, until it is answered.</summary>
    internal sealed class Ticket(Lane lane, TimeSpan timeout) : IDisposable
    {
        private CancellationTokenSource? _deadline;
        private long _bytes;

        /// <summary>Ends the waiting for a sender. Its time runs from when it is first asked for, which most requests never do.</summary>
        public CancellationToken Deadline => (_deadline ??= new CancellationTokenSource(timeout)).Token;

        public void Charge(int bytes)
        {
            _bytes += bytes;
            if (Interlocked.Add(ref lane._bytes, bytes) > lane._mostBytes)
            {
                throw ProblemException.Unavailable($"This node has {lane._mostBytes} bytes of bodies in hand. Try again shortly.");
            }
        }

        public void Dispose()
        {
            _deadline?.Dispose();
            Interlocked.Add(ref lane._bytes, -_bytes);
            Interlocked.Decrement(ref lane._requests);
        }
    }
}
