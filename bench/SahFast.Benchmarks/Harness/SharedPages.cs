namespace SahFast.Benchmarks.Harness;

/// <summary>Reports that answer one question share a page. Each rewrites only its own part, so that it can be rerun alone.</summary>
internal static class SharedPages
{
    private const string PartStart = "<!-- part: ";

    private static readonly Dictionary<string, string> Hosts = new()
    {
        ["jit-and-aot"] = "aot-speed",
        ["factorizations"] = "products",
        ["keyword-speed"] = "keyword-quality",
        ["photo-memory"] = "photo-indexing",
        ["search-latency"] = "search-speed",
        ["index-growth"] = "search-speed",
        ["multi-index"] = "search-speed",
        ["server-loading"] = "server-memory",
        ["training-sets"] = "training-vectors",
        ["training-growth"] = "training-vectors",
        ["vector-growth"] = "vector-latency",
        ["vector-asked"] = "vector-recall",
    };

    public static string FileOf(string report) => $"{Hosts.GetValueOrDefault(report, report)}.md";

    public static void Write(string report, string text)
    {
        string path = Repository.Result(FileOf(report));
        List<string> parts = [.. (File.Exists(path) ? File.ReadAllText(path) : "").Split(PartStart)];
        string heading = $"{report} -->\n\n";
        int own = Hosts.ContainsKey(report) ? parts.FindIndex(part => part.StartsWith(heading, StringComparison.Ordinal)) : 0;
        if (own < 0)
        {
            own = parts.Count;
            parts.Add("");
        }

        parts[own] = own == 0 ? text : heading + text;
        Repository.WriteResult(FileOf(report), string.Join($"\n\n{PartStart}", parts.Select(part => part.TrimEnd())) + "\n");
    }
}
