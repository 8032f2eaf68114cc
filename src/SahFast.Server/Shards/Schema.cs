using SahFast.Records;
using SahFast.Search;

namespace SahFast.Server.Shards;

/// <summary>The fields that a shard has, or is to gain.</summary>
/// <param name="Fields">Their types.</param>
[GenerateSerializer, Immutable]
internal sealed record Schema(KeyValuePair<string, FieldType>[] Fields)
{
    public bool IsEmpty => Fields.Length == 0;

    public static Schema Of(IndexSnapshot snapshot) => new([.. snapshot.Fields]);

    public long ApplyTo(HashIndex index) => index.Apply(new IndexChange { Declare = Fields });
}
