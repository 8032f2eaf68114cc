using SahFast.Formats;

namespace SahFast.Cli;

/// <summary>The two output streams, and the status line that is redrawn in place on an interactive one.</summary>
internal sealed class Terminal(TextWriter output, TextWriter error, bool interactive)
{
    private const int StatusWidth = 79;

    private readonly Lock _gate = new();
    private int _statusLength;

    public TextWriter Output => output;

    public TextWriter Error => error;

    public void Log(string line)
    {
        lock (_gate)
        {
            ClearStatus();
            error.WriteLine(Quote.Printable(line.ReplaceLineEndings(" ")));
        }
    }

    public void ShowStatus(string status)
    {
        if (!interactive)
        {
            return;
        }

        lock (_gate)
        {
            output.Flush();
            string line = status.Length > StatusWidth ? status[..StatusWidth] : status;
            error.Write($"\r{line.PadRight(_statusLength)}");
            _statusLength = line.Length;
        }
    }

    public void ClearStatus()
    {
        lock (_gate)
        {
            if (_statusLength > 0)
            {
                error.Write($"\r{new string(' ', _statusLength)}\r");
                _statusLength = 0;
            }
        }
    }

    /// <summary>Prints the results so far and then the error.</summary>
    public void Fail(string message)
    {
        foreach (Action write in (Action[])[output.Flush, () => Log($"sahfast: {message}")])
        {
            try
            {
                write();
            }
            catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
            {
                // The stream itself may be what failed; the exit code still tells.
            }
        }
    }
}
