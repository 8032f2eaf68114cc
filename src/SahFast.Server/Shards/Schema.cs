using SahFast.Records;
using SahFast.Search;
using SahFast.Words;

namespace SahFast.Server.Shards;

/// <summary>The fields that a shard has, or is to gain.</summary>
/// <param name="Fields">Their types.</param>
/// <param name="Keywords">Those that are searched by words. Null leaves them as they are.</param>
/// <param name="Language">The stemmer of those.</param>
[GenerateSerializer, Immutable]
internal sealed record Schema(KeyValuePair<string, FieldType>[] Fields, string[]? Keywords = null, Language Language = Language.None)
{
    public bool IsEmpty => this is { Fields: [], Keywords: null };

    public static Schema Of(IndexSnapshot snapshot) => new([.. snapshot.Fields], [.. snapshot.Keywords.Fields], snapshot.Keywords.Language);

    public long ApplyTo(HashIndex index) =>
        index.Apply(new IndexChange { Declare = Fields, Keywords = Keywords is null ? null : new KeywordRules(Keywords, Language) });
}
