using System.Buffers;
using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using SahFast.Search;
using SahFast.Server.Basics;

namespace SahFast.Server.Storage;

/// <summary>What is fixed when a collection is made.</summary>
/// <param name="Name">Empty for the collection that <c>--index</c> names.</param>
/// <param name="Id">Parts it from any that had its name before, or has it later.</param>
/// <param name="Shards">Their number.</param>
/// <param name="IsKeyed">Whether a key's hash chooses its shard. Otherwise an item may be in any, and one coordinator finds it.</param>
/// <param name="HasUniqueNames">Whether an item that is put by id is refused a name that another has.</param>
/// <param name="Blueprint">What its shards were made from, as far as that is known.</param>
internal sealed record Description(string Name, string Id, int Shards, bool IsKeyed, bool HasUniqueNames, Blueprint Blueprint)
{
    public const string FileName = "collection.json";
    public const int MaxNameLength = 128;

    private const int NewestVersion = 1;

    private static readonly SearchValues<char> NameLetters =
        SearchValues.Create("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.");

    public int Version { get; init; } = NewestVersion;

    public static string NewId() => Guid.NewGuid().ToString("N")[^16..];

    /// <summary>Such a name means the same in a path, a URL, an object's key and a metric's label.</summary>
    public static bool IsName(string name) =>
        name is { Length: <= MaxNameLength } and [not '.', ..] and [.., not '.'] && !name.AsSpan().ContainsAnyExcept(NameLetters);

    public static Description Parse(byte[] json, string source) =>
        StoredJson.Parse(json, StoredJson.Default.Description, source) is var read && read.Version != NewestVersion
            ? throw new InvalidDataException($"{source}: has format version {read.Version}, and this server reads {NewestVersion}")
            : read.Shards is < 1 or > Limits.MaxShards || !read.Id.All(char.IsAsciiHexDigit)
                ? throw new InvalidDataException($"{source}: is damaged")
                : read;

    public static Blueprint BlueprintOf(HashIndex shard) =>
        new(shard.Model?.PooledDimension, shard.Model?.Metric, shard.Defaults?.Recall, Prefer: shard.Prefer);

    public string FileOf(int shard) => string.Create(CultureInfo.InvariantCulture, $"shard-{shard:0000}-{Id}{Layout.Extension}");

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, StoredJson.Default.Description);
}

[JsonSourceGenerationOptions(
    JsonSerializerDefaults.Web, UseStringEnumConverter = true, RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(Description))]
internal sealed partial class StoredJson : JsonSerializerContext
{
    public static T Parse<T>(byte[] json, System.Text.Json.Serialization.Metadata.JsonTypeInfo<T> type, string source)
    {
        try
        {
            return JsonSerializer.Deserialize(json, type) ?? throw new JsonException("It is null.");
        }
        catch (JsonException exception)
        {
            throw new InvalidDataException($"{source}: is damaged: {exception.Message}", exception);
        }
    }
}
