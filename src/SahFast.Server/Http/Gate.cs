using System.Diagnostics;
using System.Diagnostics.Metrics;
using Microsoft.AspNetCore.WebUtilities;
using SahFast.Server.Basics;
using SahFast.Server.Shards;

namespace SahFast.Server.Http;

/// <summary>A route's metadata. One without it, such as the OpenAPI document's, is open.</summary>
internal sealed record Needs(Access Access);

/// <summary>What every request passes: the keys, the queue's limit, the turning of failures into problems, and the clock.</summary>
internal sealed class Gate
{
    private readonly Node _node;
    private readonly Keys _keys;
    private readonly Lane[] _lanes;

    public Gate(Node node, Keys keys)
    {
        _node = node;
        _keys = keys;
        _lanes = [.. ((string[])["probes", "reads", "writes", "scrapes"]).Select(kind => new Lane(kind, node.Settings.Limits))];
        node.Instruments.Meter.CreateObservableGauge("sahfast.queue.length", QueueLengths, null, "Requests in hand");
    }

    public async Task Pass(HttpContext context, RequestDelegate next)
    {
        long start = Stopwatch.GetTimestamp();
        Endpoint? endpoint = context.GetEndpoint();
        if (await Handle(context, endpoint?.Metadata.GetMetadata<Needs>()?.Access ?? Access.Open, next) is var (status, cause))
        {
            await Refuse(context, status, cause);
        }

        string route = endpoint?.Metadata.GetMetadata<IEndpointNameMetadata>()?.EndpointName ?? "other";
        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        _node.Instruments.Requests.Record(seconds, new("route", route), new("status", context.Response.StatusCode));
    }

    private static Task Refuse(HttpContext context, int status, string cause)
    {
        if (context.Response.HasStarted)
        {
            context.Abort();
            return Task.CompletedTask;
        }

        context.Response.Headers.RetryAfter = status == StatusCodes.Status503ServiceUnavailable ? "1" : null;
        context.Response.Headers.WWWAuthenticate = status == StatusCodes.Status401Unauthorized ? "Bearer" : null;
        return Results.Problem(cause, statusCode: status, title: ReasonPhrases.GetReasonPhrase(status)).ExecuteAsync(context);
    }

    // The refusals that a flood brings throw nothing, since exceptions are slow.
    private async Task<(int Status, string Cause)?> Handle(HttpContext context, Access access, RequestDelegate next)
    {
        if (_keys.Refusal(context.Request, access) is { } refusal)
        {
            return refusal;
        }

        using Lane.Ticket? ticket = _lanes[(int)access].TryEnter();
        if (ticket is null)
        {
            return (StatusCodes.Status503ServiceUnavailable, _lanes[(int)access].Refusal);
        }

        try
        {
            context.Features.Set(ticket);
            await next(context);
            return context.Response is { StatusCode: >= 400 and var status, HasStarted: false }
                ? (status, $"No route takes {context.Request.Method} {context.Request.Path} as it was sent. /openapi/v1.json lists them.")
                : null;
        }
        catch (ProblemException problem)
        {
            return (problem.Status, problem.Message);
        }
        catch (BadHttpRequestException exception)
        {
            return (exception.StatusCode, exception.Message);
        }
        catch (Exception exception) when (exception is OperationCanceledException or IOException)
        {
            return (StatusCodes.Status499ClientClosedRequest, "The request was broken off.");
        }
        catch (Exception exception)
        {
            _node.Log.Crashed(exception);
            return (StatusCodes.Status500InternalServerError, "The server failed; its log has the cause.");
        }
    }

    private IEnumerable<Measurement<int>> QueueLengths() =>
        [new(_lanes[(int)Access.Read].Requests, [new("kind", "read")]), new(_lanes[(int)Access.Write].Requests, [new("kind", "write")])];
}
