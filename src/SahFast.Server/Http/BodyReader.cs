using System.Buffers;
using System.IO.Pipelines;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using SahFast.Server.Basics;

namespace SahFast.Server.Http;

/// <summary>Reads a JSON body within the limits. Kestrel's own limit would drop the connection before the sender could read why.</summary>
internal sealed class BodyReader(Node node)
{
    // Parsing a larger body takes its turn at the cores.
    private const int SmallBytes = 1 << 16;

    private readonly Limits _limits = node.Settings.Limits;

    public static ProblemException Stalled(Limits limits) =>
        new(StatusCodes.Status408RequestTimeout, $"The body did not arrive within {limits.Timeout.TotalSeconds} s (--timeout).");

    public async ValueTask<TBody> Read<TBody>(HttpRequest request, JsonTypeInfo<TBody> type, BodyRules rules)
    {
        // A web page can send other types to any address without the browser asking first.
        if (request.ContentType != "application/json" && !request.HasJsonContentType())
        {
            throw new ProblemException(StatusCodes.Status415UnsupportedMediaType, "The Content-Type must be application/json.");
        }

        RequireWithinLimit(request.ContentLength ?? 0);
        Lane.Ticket ticket = request.HttpContext.Features.Get<Lane.Ticket>()!;
        var shape = new BodyShape(rules, _limits);
        PipeReader reader = request.BodyReader;
        for (long seen = 0; ;)
        {
            ReadResult read = reader.TryRead(out ReadResult ready) ? ready : await Wait(reader, ticket);
            ReadOnlySequence<byte> body = read.Buffer;
            SequencePosition consumed = body.End;
            try
            {
                RequireWithinLimit(body.Length);
                ticket.Charge((int)(body.Length - seen));
                foreach (ReadOnlyMemory<byte> piece in body.Slice(seen))
                {
                    shape.Take(piece.Span);
                }

                seen = body.Length;
                if (read.IsCompleted)
                {
                    return body.Length <= SmallBytes
                        ? Parse(body, type)
                        : await node.Cores.Run(() => Parse(body, type), parts: 1, inline: false, request.HttpContext.RequestAborted);
                }

                consumed = body.Start;
            }
            finally
            {
                reader.AdvanceTo(consumed, body.End);
            }
        }
    }

    private static TBody Parse<TBody>(ReadOnlySequence<byte> body, JsonTypeInfo<TBody> type)
    {
        int length = (int)body.Length;
        byte[] copy = length <= SmallBytes ? ArrayPool<byte>.Shared.Rent(length) : GC.AllocateUninitializedArray<byte>(length);
        try
        {
            body.CopyTo(copy);
            ReadOnlySpan<byte> json = copy.AsSpan(0, length);
            return JsonSerializer.Deserialize(json.StartsWith("\uFEFF"u8) ? json[3..] : json, type)
                ?? throw ProblemException.BadInput("The body must be a JSON object, not null.");
        }
        catch (JsonException exception)
        {
            string cause = exception.Message.Split(" Path: ")[0].Replace($"{typeof(BodyReader).Namespace}.", "", StringComparison.Ordinal);
            string place = exception.Path + exception.Data[VectorJson.Element];
            throw ProblemException.BadInput(length == 0 ? "The body is empty." : $"The JSON is not valid at {place}: {cause}");
        }
        finally
        {
            if (length <= SmallBytes)
            {
                ArrayPool<byte>.Shared.Return(copy);
            }
        }
    }

    private async ValueTask<ReadResult> Wait(PipeReader reader, Lane.Ticket ticket)
    {
        try
        {
            return await reader.ReadAsync(ticket.Deadline);
        }
        catch (OperationCanceledException) when (ticket.Deadline.IsCancellationRequested)
        {
            throw Stalled(_limits);
        }
    }

    private void RequireWithinLimit(long bytes)
    {
        if (bytes > _limits.BodyBytes)
        {
            throw new ProblemException(StatusCodes.Status413PayloadTooLarge, $"The body may take {_limits.BodyBytes} bytes (--max-body).");
        }
    }
}
