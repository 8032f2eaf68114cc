using System.CommandLine;

namespace SahFast.Cli;

/// <summary>
/// One command of <c>sahfast</c>. It reports failure by throwing. Its constructor runs at every start, so it only declares options.
/// </summary>
internal abstract class Subcommand(string name, string description, params string[] examples) : Command(name, description)
{
    public IReadOnlyList<string> Examples => examples;

    public abstract void Run(CommandContext context);
}
