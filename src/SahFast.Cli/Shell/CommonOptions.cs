using System.CommandLine;

namespace SahFast.Cli;

/// <summary>The options that every command takes.</summary>
internal sealed class CommonOptions
{
    public Option<int?> Threads { get; } = Parameters.Integer("--threads", "N", "Threads to use. Default: one a core.", 1, 1024);

    public Option<bool> Quiet { get; } = Parameters.Flag("--quiet", "Print only results, warnings and errors.");

    public void AddTo(RootCommand root)
    {
        (Threads.Recursive, Quiet.Recursive) = (true, true);
        root.Add(Threads);
        root.Add(Quiet);
    }
}
