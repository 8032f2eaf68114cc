namespace SahFast.Server.Basics;

/// <summary>Why a request is refused, in words for its sender, with the HTTP status to give. It can cross between nodes.</summary>
[GenerateSerializer]
internal sealed class ProblemException(int status, string message) : Exception(message)
{
    [Id(0)]
    public int Status { get; } = status;

    public static ProblemException BadInput(string message) => new(StatusCodes.Status400BadRequest, message);

    public static ProblemException Conflict(string message) => new(StatusCodes.Status409Conflict, message);

    public static ProblemException Unavailable(string message) => new(StatusCodes.Status503ServiceUnavailable, message);

    /// <summary>Runs a call of the engine on what a sender gave, and passes on any objection.</summary>
    public static T Blame<T>(Func<T> call)
    {
        try
        {
            return call();
        }
        catch (ArgumentException exception)
        {
            throw BadInput(exception.Message);
        }
    }

    /// <summary>Whether another node, or a later try, would refuse the same.</summary>
    public static bool IsSendersFault(Exception? exception) => exception is ProblemException { Status: < 500 };

    public static bool IsOfStorage(Exception exception) => exception is IOException or InvalidDataException or UnauthorizedAccessException;

    /// <summary>Orleans's own messages describe its internals, at length.</summary>
    public static string CauseOf(Exception exception) => exception switch
    {
        _ when exception is ProblemException or OutOfMemoryException || IsOfStorage(exception) => exception.Message,
        TimeoutException or OperationCanceledException => "no answer came in time",
        _ => $"its node could not be reached ({exception.GetType().Name})",
    };
}
