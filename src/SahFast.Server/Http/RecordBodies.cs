using System.ComponentModel;
using System.Text.Json.Serialization;
using SahFast.Records;
using SahFast.Server.Basics;
using SahFast.Server.Shards;
using SahFast.Words;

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

    [Description("The fields to search by words, in place of the present ones.")]
    public string[]? Keywords { get; init; }

    [Description("Their stemmer; none by default.")]
    public Language? Language { get; init; }

    public Schema ToSchema() => Keywords is null && Language is not null
        ? throw ProblemException.BadInput("A language needs keywords.")
        : new([.. Fields ?? []], Keywords, Language ?? default);
}
