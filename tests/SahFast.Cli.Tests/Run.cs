using System.Text.Json;

namespace SahFast.Cli.Tests;

/// <summary>One run of the command, in this process.</summary>
internal sealed record Run(int ExitCode, string Output, string Error)
{
    public JsonElement[] JsonLines =>
        [.. Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line))];

    public static Run Sahfast(params string[] arguments) => Sahfast(arguments, interactive: false, CancellationToken.None);

    public static Run Sahfast(string[] arguments, bool interactive, CancellationToken cancellation)
    {
        using var output = new StringWriter { NewLine = "\n" };
        using var error = new StringWriter { NewLine = "\n" };
        int exitCode = App.Run(arguments, new Terminal(output, error, interactive), cancellation);
        return new Run(exitCode, output.ToString(), error.ToString());
    }

    public static Run Succeeds(params string[] arguments)
    {
        Run run = Sahfast(arguments);
        Assert.True(run.ExitCode == 0, $"exit {run.ExitCode}: {run.Error}");
        return run;
    }

    /// <summary>Asserts the exit code, and that the last line is an error that holds every fragment.</summary>
    public void FailsWith(int exitCode, params string[] fragments)
    {
        Assert.True(ExitCode == exitCode, $"exit {ExitCode}: {Error}");
        string message = Error.TrimEnd().Split('\n')[^1];
        Assert.StartsWith("sahfast: ", message, StringComparison.Ordinal);
        Assert.DoesNotContain("unexpected", message, StringComparison.Ordinal);
        Assert.All(fragments, fragment => Assert.Contains(fragment, message, StringComparison.Ordinal));
    }
}
