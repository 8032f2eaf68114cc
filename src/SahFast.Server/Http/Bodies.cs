using System.ComponentModel;
using System.Text.Json;
using System.Text.Json.Serialization;
using SahFast.Records;
using SahFast.Search;
using SahFast.Server.Searching;
using SahFast.Server.Shards;
using SahFast.Words;

namespace SahFast.Server.Http;

internal abstract class SearchChoices
{
    [Description("The most hits for a query; 10 by default.")]
    public int K { get; set; } = 10;

    [Description("The greatest distance, inclusive.")]
    public float? Radius { get; set; }

    [Description("The measure of distance; by default the best that the index has.")]
    public Score? Score { get; set; }

    [Description("The cells that each shard scans. Any number above the index's cells means all.")]
    public int? Probes { get; set; }

    [Description("The items that each shard rescores.")]
    public int? Shortlist { get; set; }

    [Description("Only items with one of these ids may be returned.")]
    public long[]? Ids { get; set; }

    [Description("Only items with one of these names may be returned.")]
    public string[]? Names { get; set; }

    [Description("What an item's fields must pass, written like SQL's WHERE: tenant = @t AND year >= 2020.")]
    public string? Where { get; set; }

    [Description("The value of each @name in the filter. A value is never read as syntax.")]
    public Values? Params { get; set; }

    [Description("The fields to give with each hit, or \"*\" for all.")]
    public string[]? Select { get; set; }

    [Description("Whether an answer that lacks a shard is better than an error.")]
    public bool AllowPartial { get; set; }

    [Description("The seconds of latest writes that the search may miss, which spares requests to an object store; 0 by default.")]
    public double Staleness { get; set; }
}

internal sealed class SearchRequest : SearchChoices
{
    [Description("Wherever a vector is sent, base64 of little-endian float32 may take the list's place.")]
    public float[]? Vector { get; set; }

    [Description("A Hamming code in place of the vector, as base64.")]
    public byte[]? Code { get; set; }

    [Description("Text to find in the keyword fields. With a vector too, the two rankings are fused. A distance is then minus the score.")]
    public string? Words { get; set; }

    [Description("The words' share in that, from 0 to 1; a half by default.")]
    public float? Weight { get; set; }
}

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed class BatchSearchRequest : SearchChoices
{
    public float[][]? Vectors { get; set; }

    public byte[][]? Codes { get; set; }
}

internal sealed record PutRequest(float[]? Vector = null, byte[]? Code = null, string? Name = null, Values? Fields = null);

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record ItemBody(
    long? Id = null,
    string? Name = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] float[]? Vector = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] byte[]? Code = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] Values? Fields = null)
{
    public static ItemBody Of(Item item) => new(item.Id, item.Name, item.Vector, item.Code, item.Fields);
}

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record BatchPutRequest(ItemBody[]? Items);

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record BatchDeleteRequest(long[]? Ids = null, string[]? Names = null, string? Where = null, Values? Params = null);

/// <summary>An answer says that it is partial, and names the shards that it lacks, only if it does.</summary>
internal abstract record MaybePartial
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Partial => MissingShards is not null;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string[]? MissingShards { get; init; }
}

internal sealed record SearchAnswer(NamedHit[] Hits) : MaybePartial;

internal sealed record QueryAnswer(NamedHit[] Hits);

internal sealed record BatchSearchAnswer(QueryAnswer[] Results) : MaybePartial;

internal sealed record PutAnswer(long Id);

internal sealed record BatchPutAnswer(long[] Ids);

internal sealed record BatchDeleteAnswer(int Removed);

internal sealed class Names<T>() : JsonStringEnumConverter<T>(JsonNamingPolicy.CamelCase, allowIntegerValues: false)
    where T : struct, Enum;

[JsonSourceGenerationOptions(
    JsonSerializerDefaults.Web,
    Converters =
    [
        typeof(Names<Score>), typeof(Names<Metric>), typeof(Names<IndexPreference>), typeof(Names<FieldType>), typeof(Names<Language>),
        typeof(VectorJson),
    ])]
[JsonSerializable(typeof(SearchRequest)), JsonSerializable(typeof(BatchSearchRequest)), JsonSerializable(typeof(PutRequest))]
[JsonSerializable(typeof(BatchPutRequest)), JsonSerializable(typeof(BatchDeleteRequest)), JsonSerializable(typeof(SearchAnswer))]
[JsonSerializable(typeof(BatchSearchAnswer)), JsonSerializable(typeof(PutAnswer)), JsonSerializable(typeof(BatchPutAnswer))]
[JsonSerializable(typeof(BatchDeleteAnswer)), JsonSerializable(typeof(HealthAnswer)), JsonSerializable(typeof(InfoAnswer))]
[JsonSerializable(typeof(CreateRequest)), JsonSerializable(typeof(CollectionAnswer)), JsonSerializable(typeof(CollectionsAnswer))]
[JsonSerializable(typeof(CountRequest)), JsonSerializable(typeof(CountAnswer)), JsonSerializable(typeof(SchemaRequest))]
[JsonSerializable(typeof(ListRequest)), JsonSerializable(typeof(ListAnswer)), JsonSerializable(typeof(PatchRequest))]
[JsonSerializable(typeof(BatchPatchRequest)), JsonSerializable(typeof(BatchPatchAnswer))]
[JsonSerializable(typeof(NodeAnswer)), JsonSerializable(typeof(Microsoft.AspNetCore.Mvc.ProblemDetails))]
internal sealed partial class Json : JsonSerializerContext;
