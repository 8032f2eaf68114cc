using System.Text.Json;

namespace SahFast.Benchmarks.Serving;

/// <summary>The long form of the trial whose short form is the check <c>server</c>. It fails if any promise is broken.</summary>
internal sealed class ServerFaultsReport() : Report("server-faults", "The cluster under kills, pauses, a new node and restarts of Redis")
{
    private const int Kills = 20;

    public override Question Question => Question.Vectors;

    public override void Run(ReportPage page)
    {
        // Without stand-ins the cluster behaves as it does with shards too large for them.
        string script = Path.Combine(Repository.Root, "tests", "checks", "support", "server_trial.py");
        string[] programs = [$"SAHFAST={Repository.AotCommand}", $"SAHFAST_SERVER={Deployment.Command}"];
        string output = ChildProcess.Run("env", [.. programs, "/usr/bin/python3", "-B", script, $"{Kills}", "--stand-in", "0"]).Output;
        Trial trial = JsonSerializer.Deserialize<Trial>(output, JsonSerializerOptions.Web)!;
        page.Paragraph(
            $"Three nodes and Redis on loopback serve {trial.Items:N0} generated vectors × {trial.Dimension} as {trial.Shards} shards, " +
            $"each read on two nodes. They share {Environment.ProcessorCount} cores with the load: on each node, one client that " +
            "searches and one that puts and deletes by id and by name. With `--stand-in 0`, as if the shards were large, no node " +
            "searches a shard in place of its readers. A time runs from the fault to the last answer that failed, was partial or took " +
            "over a second, on the nodes left running. Redis stays down for one second.");
        page.Table(
            ["Fault", "Times", "Searches whole: median", "worst", "Failed or partial", "Writes back: median", "worst", "Failed"],
            trial.Faults.GroupBy(result => result.Fault).Select(results => (string[])
            [
                results.Key, $"{results.Count()}",
                .. Spread(results.Select(result => result.Search)), $"{results.Sum(result => result.SearchFailures)}",
                .. Spread(results.Select(result => result.Write)), $"{results.Sum(result => result.WriteFailures)}",
            ]));
        page.Paragraph($"""
            In {trial.Seconds:N0} s:

            - {trial.Writes:N0} writes to {trial.Keys:N0} keys were acknowledged. None was lost, and no key had two items.
              {trial.ReadBack:N0} were read back at once through a random node, and each was seen.
            - {trial.Searches:N0} searches equalled the unsharded index's. {trial.Partial:N0} were partial, and said so.
            - No killed node's shard was taken by force. A paused node's were; when it woke, it refused the write that had waited
              for it, gave no old item, took nothing back by force, and joined again.
            """);
        page.Paragraph("[The server's speed](server-speed.md) has the overload.");
    }

    private static string[] Spread(IEnumerable<double> seconds) => [$"{Timing.Median(seconds):0.0} s", $"{seconds.Max():0.0} s"];

    private sealed record Result(string Fault, double Search, int SearchFailures, double Write, int WriteFailures);

    private sealed record Trial(
        int Items, int Dimension, int Shards, double Seconds, Result[] Faults,
        int Searches, int Partial, int Writes, int Keys, int ReadBack);
}
