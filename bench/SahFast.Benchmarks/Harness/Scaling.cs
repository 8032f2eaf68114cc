namespace SahFast.Benchmarks.Harness;

/// <summary>What a second thread gains, beside the most that this machine's second core gives the same work.</summary>
internal static class Scaling
{
    public const string Method =
        "The ceiling is the throughput of two independent one-thread copies of the work, run at once in the same rounds. " +
        "The copies never wait for each other, so what they lack of 2× is the machine's.";

    public static readonly string[] Header = ["One thread", "Two threads", "Gain", "Ceiling"];

    /// <param name="rounds">How often each way is timed.</param>
    /// <param name="prepare">Sets the work up for a number of threads. What it returns does the work once, and gives its seconds.</param>
    public static string[] Measure(int rounds, Func<int, Func<double>> prepare)
    {
        (Func<double> one, Func<double> copy, Func<double> two) = (prepare(1), prepare(1), prepare(2));
        double Copies()
        {
            Task<double> other = Task.Factory.StartNew(copy, TaskCreationOptions.LongRunning);
            return 1 / ((1 / one()) + (1 / other.Result));
        }

        Timing[] times = Timing.AlternateSelfTimed(rounds, two, one, Copies);
        return
        [
            Show.Time(times[1].Seconds), Show.Time(times[0].Seconds),
            Show.Ratio(times[0].SpeedOver(times[1])), Show.Ratio(times[2].SpeedOver(times[1])),
        ];
    }
}
