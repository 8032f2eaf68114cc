using System.Buffers;
using System.IO.Pipelines;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using SahFast.Server.Basics;
using SahFast.Server.Shards;

namespace SahFast.Server.Http;

/// <summary>Reads a JSON body within the limits. Kestrel's own limit would drop the connection before the sender could read why.</summary>
internal sealed class BodyReader(Node node)
{
    // Parsed, a body can be many times its size until it has been checked, so large ones take turns.
    private const int SmallBytes = 1 << 16;

    private readonly int _limit = node.Settings.Limits.BodyBytes;

    public async Task<TWork> Read<TBody, TWork>(HttpRequest request, JsonTypeInfo<TBody> type, Func<TBody, TWork> check)
    {
        // A web page can send other types to any address without the browser asking first.
        if (!request.HasJsonContentType())
        {
            throw new ProblemException(StatusCodes.Status415UnsupportedMediaType, "The Content-Type must be application/json.");
        }

        RequireWithinLimit(request.ContentLength ?? 0);
        Lane.Ticket ticket = request.HttpContext.Features.Get<Lane.Ticket>()!;
        PipeReader reader = request.BodyReader;
        for (long charged = 0; ;)
        {
            ReadResult read = await reader.ReadAsync();
            ReadOnlySequence<byte> body = read.Buffer;
            SequencePosition consumed = body.End;
            try
            {
                RequireWithinLimit(body.Length);
                ticket.Charge((int)(body.Length - charged));
                charged = body.Length;
                if (read.IsCompleted)
                {
                    return body.Length <= SmallBytes
                        ? check(Parse(body, type))
                        : await node.Cores.Run(() => check(Parse(body, type)), inline: true, request.HttpContext.RequestAborted);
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
            throw ProblemException.BadInput(length == 0 ? "The body is empty." : $"The JSON is not valid at {exception.Path}: {cause}");
        }
        finally
        {
            if (length <= SmallBytes)
            {
                ArrayPool<byte>.Shared.Return(copy);
            }
        }
    }

    private void RequireWithinLimit(long bytes)
    {
        if (bytes > _limit)
        {
            throw new ProblemException(StatusCodes.Status413PayloadTooLarge, $"The body may take {_limit} bytes (--max-body).");
        }
    }
}
