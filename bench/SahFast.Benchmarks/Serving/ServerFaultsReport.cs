using System.Globalization;
using System.Text.Json;

namespace SahFast.Benchmarks.Serving;

/// <summary>The long form of the trials whose short form is the check <c>server</c>. It fails if any promise is broken.</summary>
internal sealed class ServerFaultsReport() : Report("server-faults", "The cluster under faults of its nodes, its object store and Redis")
{
    private const int Kills = 4;
    private const int Rounds = 1;

    public override Question Question => Question.Vectors;

    public override void Run(ReportPage page)
    {
        double load = double.Parse(File.ReadAllText("/proc/loadavg").Split(' ')[0], CultureInfo.InvariantCulture);
        page.Paragraph(
            $"Three nodes and Redis on loopback share {Environment.ProcessorCount} cores with the load: on each node, one client that " +
            "searches and one that puts and deletes by id and by name. A time runs from the fault's start to the last answer that " +
            "failed, was partial or took over a second, on the nodes left running. A node that wakes must refuse the write that had " +
            "waited for it, and give no old item." +
            (load > Environment.ProcessorCount / 2.0 ? $" **Other work ran meanwhile**: the load average began at {load:0}." : ""));
        Describe(
            page.Heading("On an object store"), Try("server_store_trial.py", $"{Rounds}"),
            "Each node has a cache of its own, and reaches MinIO through a proxy. A fault of the store lasts two seconds. A lost answer " +
            "is that to a write which the store has taken. At the end a new node with an empty cache reads every key.");
        Describe(
            page.Heading("On a shared folder"), Try("server_trial.py", $"{Kills}", "--stand-in", "0"),
            "With `--stand-in 0`, as if the shards were large, no node searches a shard in place of its readers. Redis stays down for " +
            "one second. Only a paused node's shards may be taken by force, and it may take none back so.");
    }

    private static Trial Try(string script, params string[] arguments)
    {
        string path = Path.Combine(Repository.Root, "tests", "checks", "support", script);
        string[] programs = [$"SAHFAST={Repository.AotCommand}", $"SAHFAST_SERVER={Deployment.Command}"];
        string output = ChildProcess.Run("env", [.. programs, "/usr/bin/python3", "-B", path, .. arguments]).Output;
        return JsonSerializer.Deserialize<Trial>(output, JsonSerializerOptions.Web)!;
    }

    private static void Describe(ReportPage page, Trial trial, string method)
    {
        page.Paragraph(
            $"{trial.Items:N0} generated vectors × {trial.Dimension} in {trial.Shards} shards, each read on two nodes. {method}");
        page.Table(
            ["Fault", "Times", "Searches whole: median", "worst", "Failed or partial", "Writes back: median", "worst", "Failed"],
            trial.Faults.GroupBy(result => result.Fault).Select(results => (string[])
            [
                results.Key, $"{results.Count()}",
                .. Spread(results.Select(result => result.Search)), $"{results.Sum(result => result.SearchFailures)}",
                .. Spread(results.Select(result => result.Write)), $"{results.Sum(result => result.WriteFailures)}",
            ]));
        page.Paragraph(
            $"In {trial.Seconds:N0} s, {trial.Writes:N0} writes and deletions of {trial.Keys:N0} keys were acknowledged. None was lost, " +
            $"and no key had two items. {trial.ReadBack:N0} were looked for at once through a random node, and each was seen. " +
            $"{trial.Searches:N0} searches found the right hits; {trial.Partial:N0} were partial, and said so.");
    }

    private static string[] Spread(IEnumerable<double> seconds) => [$"{Timing.Median(seconds):0.0} s", $"{seconds.Max():0.0} s"];

    private sealed record Result(string Fault, double Search, int SearchFailures, double Write, int WriteFailures);

    private sealed record Trial(
        int Items, int Dimension, int Shards, double Seconds, Result[] Faults,
        int Searches, int Partial, int Writes, int Keys, int ReadBack);
}
