using System.Diagnostics;
using System.Diagnostics.Metrics;
using Microsoft.AspNetCore.Connections;
using SahFast.Server.Basics;

namespace SahFast.Server.Http;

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
        string[] kinds = ["probes", "reads", "writes", "scrapes", "snapshots and compactions"];
        _lanes = [.. kinds.Select(kind => new Lane(kind, node.Settings.Limits))];
        node.Instruments.Meter.CreateObservableGauge("sahfast.queue.length", QueueLengths, null, "Requests in hand");
    }

    public async Task Pass(HttpContext context, RequestDelegate next)
    {
        long start = Stopwatch.GetTimestamp();

        // What is no route, or is the OpenAPI document, is open.
        Route? route = context.GetEndpoint()?.Metadata.GetMetadata<Route>();
        Access access = route?.Access ?? Access.Open;
        if (await Handle(context, access, route?.IsLong == true ? _lanes[^1] : _lanes[(int)access], next) is var (status, cause))
        {
            await Answers.Refuse(context, status, cause);
        }

        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        _node.Instruments.Requests.Record(seconds, new("route", route?.Name ?? "other"), new("status", context.Response.StatusCode));
    }

    // The refusals that a flood brings throw nothing, since exceptions are slow.
    private async Task<(int Status, string Cause)?> Handle(HttpContext context, Access access, Lane lane, RequestDelegate next)
    {
        if (_keys.Refusal(context.Request, access) is { } refusal)
        {
            return refusal;
        }

        using Lane.Ticket? ticket = lane.TryEnter();
        if (ticket is null)
        {
            return (StatusCodes.Status503ServiceUnavailable, lane.Refusal);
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
        catch (Exception exception) when (exception is OperationCanceledException or ConnectionResetException)
        {
            return (StatusCodes.Status499ClientClosedRequest, "The request was broken off.");
        }
        catch (Exception exception) when (ProblemException.IsOfStorage(exception) || exception is TimeoutException or OrleansException)
        {
            return (StatusCodes.Status503ServiceUnavailable, $"It may or may not have been done: {ProblemException.CauseOf(exception)}");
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
