using System.Collections.Concurrent;
using System.IO.Pipelines;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.WebUtilities;

namespace SahFast.Server.Http;

/// <summary>Writes answers. A short one leaves with the end of its request, in one packet; a long one must be read in time.</summary>
internal static class Answers
{
    private const int ShortBytes = 16 << 10;

    private static readonly JsonWriterOptions Plain =
        new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping, SkipValidation = true };
    private static readonly ConcurrentDictionary<int, string?> ProblemTypes = new();

    public static async Task Send<T>(HttpContext context, T answer, JsonTypeInfo<T> type, TimeSpan timeout)
    {
        context.Response.ContentType = "application/json; charset=utf-8";
        if (await Write(context.Response, answer, type) <= ShortBytes)
        {
            return;
        }

        using var deadline = new CancellationTokenSource(timeout);
        using CancellationTokenRegistration abort = deadline.Token.Register(context.Abort);
        await context.Response.BodyWriter.FlushAsync(context.RequestAborted);
    }

    public static Task Refuse(HttpContext context, int status, string cause)
    {
        HttpResponse response = context.Response;
        if (response.HasStarted)
        {
            context.Abort();
            return Task.CompletedTask;
        }

        (response.StatusCode, response.ContentType) = (status, "application/problem+json");
        response.Headers.RetryAfter = status == StatusCodes.Status503ServiceUnavailable ? "1" : null;
        response.Headers.WWWAuthenticate = status == StatusCodes.Status401Unauthorized ? "Bearer" : null;
        response.Headers.Connection = status == StatusCodes.Status408RequestTimeout ? "close" : null;
        string? type = ProblemTypes.GetOrAdd(status, code => TypedResults.Problem(statusCode: code).ProblemDetails.Type);
        var problem = new ProblemDetails { Type = type, Title = ReasonPhrases.GetReasonPhrase(status), Status = status, Detail = cause };
        return Write(response, problem, Json.Default.ProblemDetails).AsTask();
    }

    private static async ValueTask<long> Write<T>(HttpResponse response, T answer, JsonTypeInfo<T> type)
    {
        await response.StartAsync();
        PipeWriter pipe = response.BodyWriter;
        using var json = new Utf8JsonWriter(pipe, Plain);
        JsonSerializer.Serialize(json, answer, type);
        return json.BytesCommitted;
    }
}
