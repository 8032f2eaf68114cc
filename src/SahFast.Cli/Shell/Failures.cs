namespace SahFast.Cli;

internal static class Failures
{
    /// <summary>The exit code and the one message for an exception.</summary>
    public static (int ExitCode, string Message) Describe(Exception exception) => exception switch
    {
        AggregateException or TypeInitializationException when exception.InnerException is { } inner => Describe(inner),
        OperationCanceledException => (App.Interrupted, "interrupted"),
        UsageException => (App.BadUsage, exception.Message),
        InvalidDataException or IOException or UnauthorizedAccessException => (App.BadData, exception.Message),
        ArgumentException or InvalidOperationException or NotSupportedException => (App.BadData, WithoutParameter(exception.Message)),
        OutOfMemoryException => (App.BadData, "out of memory"),
        _ => (App.BadData, $"unexpected {exception.GetType().Name}: {exception.Message}"),
    };

    /// <summary>Puts a file's name before the errors of the engine, which sees only its numbers.</summary>
    public static T Blame<T>(string path, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (Exception exception) when (exception is InvalidDataException or ArgumentException
            && !exception.Message.StartsWith(path, StringComparison.Ordinal))
        {
            throw new InvalidDataException($"{path}: {WithoutParameter(exception.Message)}", exception);
        }
    }

    /// <inheritdoc cref="Blame{T}"/>
    public static void Blame(string path, Action work) => Blame(path, () =>
    {
        work();
        return true;
    });

    private static string WithoutParameter(string message) => message.Split(" (Parameter '")[0];
}
