using System.CommandLine;
using System.CommandLine.Parsing;

namespace SahFast.Cli;

/// <summary>What a running command has to hand: its options, where to print, and when to stop.</summary>
internal sealed class CommandContext(
    ParseResult parsed, CommonOptions common, Terminal terminal, CancellationToken cancellation) : IDisposable
{
    private readonly List<IDisposable> _owned = [];
    private readonly bool _quiet = parsed.GetValue(common.Quiet);

    /// <summary>Standard output, for results only.</summary>
    public TextWriter Output
    {
        get
        {
            terminal.ClearStatus();
            return terminal.Output;
        }
    }

    public int Threads { get; } = parsed.GetValue(common.Threads) ?? Environment.ProcessorCount;

    /// <summary>Whether notes go unsaid, so that no work need be done for them.</summary>
    public bool IsQuiet => _quiet;

    public CancellationToken Cancellation => cancellation;

    /// <summary>Shows the stage and the time left on a terminal, and nothing elsewhere. Any thread may report.</summary>
    public IProgress<ProgressReport> Progress => field ??= new ProgressDisplay(_quiet ? null : terminal, logObjectives: false);

    /// <summary>As <see cref="Progress"/>, and prints a line with each iteration's objective.</summary>
    public IProgress<ProgressReport> TrainingProgress => field ??= new ProgressDisplay(_quiet ? null : terminal, logObjectives: true);

    public T? Get<T>(Option<T> option) => parsed.GetValue(option);

    public T Get<T>(Argument<T> argument) => parsed.GetValue(argument)!;

    public T Require<T>(Option<T> option) => parsed.GetValue(option) ?? throw new UsageException($"{option.Name} is required");

    public bool Has(Option option) => parsed.GetResult(option) is OptionResult { Implicit: false };

    /// <summary>The value of an option that only some commands have.</summary>
    public T? Find<T>(string name) => parsed.CommandResult.Command.Options.OfType<Option<T>>().FirstOrDefault(option => option.Name == name)
        is { } found ? Get(found) : default;

    /// <summary>A usage error if any of the options was given: "--bits <paramref name="reason"/>".</summary>
    public void Refuse(string reason, params IEnumerable<Option> options)
    {
        if (options.FirstOrDefault(Has) is { } given)
        {
            throw new UsageException($"{given.Name} {reason}");
        }
    }

    /// <summary>Says on standard error what was done, unless <c>--quiet</c> was given.</summary>
    public void Note(string message)
    {
        if (!_quiet)
        {
            terminal.Log(message);
        }
    }

    /// <summary>Keeps what several inputs share, such as a loaded network, until the command ends.</summary>
    public T Own<T>(T resource)
        where T : IDisposable
    {
        _owned.Add(resource);
        return resource;
    }

    public void Dispose() => _owned.ForEach(resource => resource.Dispose());

    public void Warn(string message) => terminal.Log($"sahfast: warning: {message}");
}
