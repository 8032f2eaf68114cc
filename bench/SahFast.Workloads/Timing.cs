using System.Diagnostics;

namespace SahFast.Workloads;

/// <summary>One contender's seconds, a value for each round.</summary>
internal sealed record Timing(double[] Rounds)
{
    private const double MinTurnSeconds = 0.02;

    public double Seconds => Median(Rounds);

    /// <summary>
    /// Warms each contender up, then times them in turn. Short work is repeated to fill a turn; the seconds are those of one call.
    /// </summary>
    public static Timing[] Alternate(int rounds, params Action[] contenders)
    {
        Func<double>[] turns = [.. contenders.Select(work => Turn(() => Time(work)))];
        Array.ForEach(contenders, work => work());
        return AlternateSelfTimed(rounds, turns);
    }

    /// <summary>Calls each contender once a round, with no warm-up. Each returns its own seconds, and so can leave out its setup.</summary>
    public static Timing[] AlternateSelfTimed(int rounds, params Func<double>[] contenders)
    {
        Timing[] timings = [.. contenders.Select(_ => new Timing(new double[rounds]))];
        for (int round = 0; round < rounds; round++)
        {
            for (int turn = 0; turn < contenders.Length; turn++)
            {
                // The order reverses each round, so that nobody always inherits the same caches.
                int contender = round % 2 == 0 ? turn : contenders.Length - 1 - turn;
                timings[contender].Rounds[round] = contenders[contender]();
            }
        }

        return timings;
    }

    /// <summary>Repeats short self-timed work until it fills a turn, and gives the median call.</summary>
    public static Func<double> Turn(Func<double> work) => () =>
    {
        List<double> calls = [];
        for (long start = Stopwatch.GetTimestamp(); calls.Count == 0 || SecondsSince(start) < MinTurnSeconds;)
        {
            calls.Add(work());
        }

        return Median(calls);
    };

    public static double Time(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return SecondsSince(start);
    }

    public static double SecondsSince(long timestamp) => (double)(Stopwatch.GetTimestamp() - timestamp) / Stopwatch.Frequency;

    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    /// <summary>How many times as fast as <paramref name="peer"/>: the median of the rounds' ratios, in which drift cancels.</summary>
    public double SpeedOver(Timing peer) => Median(peer.Rounds.Zip(Rounds, (theirs, ours) => theirs / ours));
}
