namespace SahFast.Benchmarks.Python;

internal sealed class PythonCallsReport() : Report("python-calls", "The cost of a call from Python, and the neighbour graph")
{
    private const int Rounds = 21;
    private const int Neighbours = 16;
    private const double Radius = 0.2;

    public override Question Question => Question.Vectors;

    public override void Run(ReportPage page)
    {
        using var python = new PythonPeer("python_calls.py");
        string versions = python.Call(
            "start", Library(), DataSets.Find("wordnet-minilm/base.npy"), DataSets.Find("wordnet-minilm/queries.npy"))
            .Result.GetString()!;
        page.Paragraph(
            "WordNet's 116,000 definitions (Princeton University) as 384-dimensional MiniLM embeddings (Reimers and Gurevych), at 95% " +
            $"recall, on one thread, with {versions}. A loop in C calls `sahfast_search_vectors` on a searcher and arrays of its own; " +
            $"a loop in Python calls `index.search`, which makes its arrays. They take {Rounds} turns on one index, for ten hits.");
        page.Table(
            ["Queries a call", "From C", "From Python", "Added", "Added, as a share"],
            [Compare(python, 1000, 1), Compare(python, 1000, 100), Compare(python, 1000, 1000), Compare(python, 10_000, 10_000)]);

        double[] graph = Numbers(python.Call("graph", Neighbours)), pairs = Numbers(python.Call("pairs", Radius));
        page.Heading("Graph and pairs").Paragraph("One run of each on that index. The recall is that of 1,000 items, against brute force.");
        page.Table(
            ["Work", "Time", "Recall"],
            [
                [$"Every item's {Neighbours} neighbours", Show.Time(graph[0]), Show.Recall(graph[1])],
                [$"All {pairs[2]:N0} pairs within a cosine distance of {Radius}", Show.Time(pairs[0]), Show.Recall(pairs[1])],
            ]);
    }

    private static string[] Compare(PythonPeer python, int queries, int batch)
    {
        Func<double> Call(string caller) => () => python.Call(caller, queries, batch).Result.GetDouble() * batch / queries;
        Func<double>[] callers = [Call("from_c"), Call("from_python")];
        Array.ForEach(callers, warmUp => warmUp());
        Timing[] times = Timing.AlternateSelfTimed(Rounds, callers);
        double added = Timing.Median(times[1].Rounds.Zip(times[0].Rounds, (ours, bare) => ours - bare));
        return
        [
            $"{batch:N0}", Show.Time(times[0].Seconds), Show.Time(times[1].Seconds), $"{added * 1e6:0.0;−0.0} µs",
            $"{times[0].SpeedOver(times[1]) - 1:0.0%;−0.0%}",
        ];
    }

    private static double[] Numbers(PeerAnswer answer) => [.. answer.Result.EnumerateArray().Select(number => number.GetDouble())];

    private static string Library()
    {
        if (Environment.GetEnvironmentVariable("SAHFAST_LIBRARY") is { Length: > 0 } named)
        {
            return Path.GetFullPath(named);
        }

        string folder = Path.Combine(Repository.Root, "artifacts", "libsahfast");
        ChildProcess.Run("dotnet", "publish", Path.Combine(Repository.Root, "src", "SahFast.Native"), "-c", "Release", "-o", folder);
        return Path.Combine(folder, "libsahfast.so");
    }
}
