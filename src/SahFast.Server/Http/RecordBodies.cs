using System.ComponentModel;
using System.Text.Json;
using System.Text.Json.Serialization;
using SahFast.Records;
using SahFast.Server.Shards;

namespace SahFast.Server.Http;

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record CountRequest(string? Where = null, Values? Params = null);

internal sealed record CountAnswer(long Count);

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record ListRequest(
    string? Where = null,
    Values? Params = null,
    [property: Description("The fields to give; by default all.")] string[]? Select = null,
    [property: Description("The \"next\" of the page before.")] long? After = null,
    [property: Description("The most items; 100 by default.")] int? Limit = null,
    [property: Description("Whether to give the vectors or codes too.")] bool Vectors = false);

internal sealed record ListAnswer(ItemBody[] Items, long? Next);

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record PatchRequest([property: Description("Null clears a field, and one that is not named stays.")] Values? Fields = null);

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record ItemPatch(long? Id = null, string? Name = null, Values? Fields = null);

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record BatchPatchRequest(ItemPatch?[]? Items = null);

internal sealed record BatchPatchAnswer(int Updated);

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal record SchemaRequest
{
    [Description("Types for fields. Otherwise a field's first value gives it its type, which for text is never an instant.")]
    public Dictionary<string, FieldType>? Fields { get; init; }

    public Schema ToSchema() => new([.. Fields ?? []]);
}

internal sealed class FieldTypeNames() : JsonStringEnumConverter<FieldType>(JsonNamingPolicy.CamelCase, allowIntegerValues: false);
