using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using SahFast.Cli.Commands;

namespace SahFast.Cli;

/// <summary>Parses a command line, runs its command, and turns every failure into one message and an exit code.</summary>
internal static class App
{
    public const int Success = 0;
    public const int BadData = 1;
    public const int BadUsage = 2;
    public const int Interrupted = 130;

    public static int Run(string[] arguments, Terminal terminal, CancellationToken cancellation)
    {
        try
        {
            int exitCode = Dispatch(arguments, terminal, cancellation);
            terminal.ClearStatus();
            terminal.Output.Flush();
            return exitCode;
        }
        catch (Exception exception)
        {
            (int exitCode, string message) = Failures.Describe(exception);
            terminal.Fail(message);
            return exitCode;
        }
    }

    // In the order that --help lists them, one a line.
    private static Subcommand[] CreateCommands() =>
    [
        new TrainCommand(),
        new PoolCommand(),
        new EncodeCommand(),
        new IndexCommand(),
        new SearchCommand(),
        new NeighboursCommand(),
        new AuditCommand(),
        new EvalCommand(),
        new CompareCommand(),
        new CreateCommand(),
        new AddCommand(),
        new FindCommand(),
        new ListCommand(),
        new UpdateCommand(),
        new RemoveCommand(),
        new CompactCommand(),
        new MergeCommand(),
        new ExportCommand(),
        new InfoCommand(),
        new ExtractCommand(),
        new DuplicatesCommand(),
        new DemoCommand(),
    ];

    private static int Dispatch(string[] arguments, Terminal terminal, CancellationToken cancellation)
    {
        var common = new CommonOptions();
        var root = new RootCommand("Learns short binary codes for images and vectors, and searches them.") { HelpName = "sahfast" };
        root.Directives.Clear();
        common.AddTo(root);
        Array.ForEach(CreateCommands(), root.Add);

        // A path may start with @, so there are no response files.
        ParseResult parsed = root.Parse(
            arguments.Length == 0 ? ["--help"] : arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        var command = parsed.CommandResult.Command as Subcommand;
        if (parsed.Action is not HelpAction)
        {
            RequireValid(parsed, command);
        }

        if (command is not null && parsed.Action is null)
        {
            using var context = new CommandContext(parsed, common, terminal, cancellation);
            command.Run(context);
            return Success;
        }

        TextWriter destination = arguments.Length == 0 ? terminal.Error : terminal.Output;
        parsed.Invoke(new InvocationConfiguration { Output = destination, Error = terminal.Error, EnableDefaultExceptionHandler = false });
        if (parsed.Action is HelpAction)
        {
            destination.WriteLine($"Examples:\n  {string.Join("\n  ", command?.Examples ?? ["sahfast demo", "sahfast search --help"])}");
        }

        return arguments.Length == 0 ? BadUsage : Success;
    }

    private static void RequireValid(ParseResult parsed, Subcommand? command)
    {
        // The parser takes a misspelt option for a path wherever a path may stand.
        Token[] tokens = [.. parsed.Tokens.Where((_, at) => at == 0 || parsed.Tokens[at - 1].Value != WordQueries.TextOption)];
        string? unknown = tokens.TakeWhile(token => token.Type != TokenType.DoubleDash)
            .FirstOrDefault(token => token is { Type: TokenType.Argument, Value: ['-', '-' or (>= 'A' and <= 'z'), ..] })?.Value;
        string? problem = unknown is not null ? $"unknown option '{unknown}'"
            : tokens.Any(token => token.Value.Length == 0) ? "an argument is empty"
            : command is null && parsed.UnmatchedTokens.Count > 0 ? $"unknown command '{parsed.UnmatchedTokens[0]}'"
            : parsed.Errors.Count > 0 ? parsed.Errors[0].Message.TrimEnd('.')
            : null;
        if (problem is not null)
        {
            throw new UsageException($"{problem}; see 'sahfast {(command is null ? "" : command.Name + " ")}--help'");
        }
    }
}
