using System.Collections.Concurrent;
using System.Diagnostics;

namespace SahFast.Benchmarks.Serving;

/// <summary>The answers that a bounded load got.</summary>
internal sealed record Traffic(double Seconds, double[] Served, double[] Refused)
{
    // More than the nodes' queues hold together, and fewer than one node's connections.
    private const int FloodConnections = 1200;

    public double Rate => Served.Length / Seconds;

    public static double Percentile(double[] sorted, double share) => sorted[(int)Math.Ceiling(share * sorted.Length) - 1];

    /// <summary>Each connection sends its next request when it has an answer. All must be served.</summary>
    public static Traffic Closed(int[] ports, byte[][] requests, int connections, double seconds)
    {
        long start = Stopwatch.GetTimestamp();
        int next = 0;
        int? Next() => Timing.SecondsSince(start) < seconds ? Interlocked.Increment(ref next) : null;
        Traffic traffic = Run(ports, requests, connections, Next);
        BenchmarkException.ThrowUnless(traffic.Refused.Length == 0, $"{traffic.Refused.Length} requests were refused.");
        return traffic;
    }

    /// <summary>Requests go out by the clock, on whichever connection is free.</summary>
    public static Traffic Open(int[] ports, byte[][] requests, double rate, double seconds, Action meanwhile)
    {
        using var due = new BlockingCollection<int>();
        using var connected = new CountdownEvent(FloodConnections);
        Task<Traffic> answers = OnThread(
            () => Run(ports, requests, FloodConnections, () => due.TryTake(out int row, Timeout.Infinite) ? row : null, connected));
        BenchmarkException.ThrowUnless(connected.Wait(TimeSpan.FromMinutes(1)), "The connections could not be made.");
        long start = Stopwatch.GetTimestamp();
        for (int sent = 0, tick = 0; Timing.SecondsSince(start) < seconds; Thread.Sleep(1))
        {
            for (; sent < rate * Timing.SecondsSince(start); sent++)
            {
                due.Add(sent);
            }

            if (tick++ % 100 == 0)
            {
                meanwhile();
            }
        }

        // What could not even be sent in time is not counted as offered.
        while (due.TryTake(out _))
        {
        }

        due.CompleteAdding();
        Traffic traffic = answers.GetAwaiter().GetResult();
        return traffic with { Seconds = Timing.SecondsSince(start) };
    }

    private static Task<T> OnThread<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private static Traffic Run(int[] ports, byte[][] requests, int connections, Func<int?> next, CountdownEvent? connected = null)
    {
        List<(int Status, double Seconds)> Converse(int port)
        {
            List<(int, double)> answers = [];
            using var connection = new Connection(port);
            connected?.Signal();
            while (next() is { } row)
            {
                long sent = Stopwatch.GetTimestamp();
                int status = connection.Send(requests[row % requests.Length]);
                BenchmarkException.ThrowUnless(status is 200 or 204 or 503, "A request was answered with an unexpected status.");
                answers.Add((status, Timing.SecondsSince(sent)));
            }

            return answers;
        }

        long start = Stopwatch.GetTimestamp();
        var clients = Enumerable.Range(0, connections).Select(client => OnThread(() => Converse(ports[client % ports.Length])));
        var byRefusal = Task.WhenAll(clients).GetAwaiter().GetResult().SelectMany(answers => answers)
            .ToLookup(answer => answer.Status == 503, answer => answer.Seconds);
        return new Traffic(Timing.SecondsSince(start), [.. byRefusal[false].Order()], [.. byRefusal[true].Order()]);
    }
}
