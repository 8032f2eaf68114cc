using SahFast.Records;
using SahFast.Search;
using SahFast.Server.Basics;

namespace SahFast.Server.Shards;

/// <summary>Reads items for one request, all from one snapshot, and no more of their bytes than an answer may take.</summary>
internal sealed class Lookups(HashIndex index, IndexSnapshot snapshot, Limits limits)
{
    public const string AllFields = "*";

    private long _bytes;

    /// <summary>The filter for this shard, which may lack fields that others have.</summary>
    public Filter? FilterOf(Condition? where) => where?.Parse().For(snapshot.Fields);

    public Item[] Items(Wanted wanted)
    {
        if (wanted.Page is { } page)
        {
            return [.. snapshot.Ids(FilterOf(wanted.Where), page.After, page.Limit).Select(id => Read(id, page.Select, page.HasVectors))];
        }

        long? id = wanted.Item?.Id ?? (wanted.Item?.Name is { } name && snapshot.TryGetId(name, out long named) ? named : null);
        return id is { } known && snapshot.Contains(known) ? [Read(known, null, hasVector: true)] : [];
    }

    public string? NameOf(long id)
    {
        string? name = snapshot.GetName(id);
        Charge(name?.Length ?? 0);
        return name;
    }

    /// <summary>The fields that are named; or, for null, any that the item has.</summary>
    public Values? FieldsOf(long id, string[]? names)
    {
        Values? fields;
        if (names is null or [AllFields])
        {
            fields = snapshot.GetFields(id) is { } all && (all.Count > 0 || names is not null) ? Values.Of(all) : null;
        }
        else
        {
            var values = new FieldValue[names.Length];
            snapshot.TryGetFields(id, names, values);
            fields = Values.Of(names.Zip(values, KeyValuePair.Create));
        }

        Charge(fields?.Json.Length ?? 0);
        return fields;
    }

    private Item Read(long id, string[]? select, bool hasVector)
    {
        float[]? vector = hasVector && index.Model is { } model ? new float[model.PooledDimension] : null;
        byte[]? code = hasVector && index.Model is not { Cells: > 0 } ? new byte[index.CodeBytes] : null;
        vector = vector is not null && snapshot.TryGetVector(id, vector) ? vector : null;
        code = code is not null && snapshot.TryGetCode(id, code) ? code : null;
        Charge(sizeof(float) * (vector?.Length ?? 0));
        return new Item(id, NameOf(id), vector, code, FieldsOf(id, select));
    }

    private void Charge(int bytes)
    {
        if ((_bytes += bytes) > limits.HeldBytes)
        {
            throw ProblemException.BadInput($"The answer would take more than {limits.HeldBytes} bytes. Ask for fewer items or fields.");
        }
    }
}
