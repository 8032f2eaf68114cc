using System.Numerics.Tensors;
using System.Text;
using SahFast.Search;
using SahFast.Server.Basics;
using SahFast.Server.Shards;

namespace SahFast.Server.Http;

/// <summary>Turns requests into work that no shard will refuse, so that a bad item spoils no other write.</summary>
internal sealed class Checks(Collection collection)
{
    // Squared distances of larger values overflow.
    private const float Largest = 1e15f;

    // Whether a model can encode values beyond these is for the engine to say.
    private const float LeastUsual = 1e-9f;
    private const float LargestUsual = 1e9f;

    private const int MostStaleness = 86_400;
    private const int MostSelected = 1024;

    private readonly Limits _limits = collection.Node.Settings.Limits;

    public static string Name(string? name) => string.IsNullOrEmpty(name) ? throw Bad("A name must not be null or empty.")
        : Encoding.UTF8.GetByteCount(name) > Limits.MaxNameBytes ? throw Bad($"A name may take {Limits.MaxNameBytes} bytes of UTF-8.")
        : name;

    public static Condition? Where(string? text, Values? parameters)
    {
        Condition? where = text is not null ? new(text, parameters) : parameters is null ? null : throw Bad("The params need a where.");
        _ = ProblemException.Blame(() => where?.Parse());
        return where;
    }

    public static string[]? Select(string[]? names) => names is null ? null
        : names.Length > MostSelected || names.Any(string.IsNullOrEmpty)
            ? throw Bad($"Select at most {MostSelected} fields, by their names.")
        : names.Contains(Lookups.AllFields) ? [Lookups.AllFields]
        : [.. names.Distinct()];

    public static Change Update(ItemPatch?[]? patches)
    {
        Item[] items = [.. (patches ?? throw Bad("Give items.")).Select((patch, row) =>
            patch?.Fields is null || patch.Id is null == patch.Name is null
                ? throw Bad($"Item {row} needs fields, and either an id or a name.")
                : new Item(patch.Id, patch.Name is null ? null : Name(patch.Name), Fields: patch.Fields))];
        return items.DistinctBy(item => (item.Id, item.Name)).Count() == items.Length
            ? new Change([], [], []) { Updates = items }
            : throw Bad("An id or a name is given to more than one item.");
    }

    public SearchJob Search(SearchRequest request)
    {
        bool hasRow = request is not { Words: not null, Vector: null, Code: null };
        if (hasRow)
        {
            RequireRow(request.Vector, request.Code, "The query");
        }

        SearchJob job = Job(request, hasRow ? 1 : 0, request.Vector, request.Code);
        return request.Words is null ? job
            : request.Weight is null or (>= 0 and <= 1) ? job with { Words = new WordQuery(request.Words) }
            : throw Bad("The weight must be from 0 to 1.");
    }

    public SearchJob Search(BatchSearchRequest request)
    {
        if (request.Vectors is null == request.Codes is null)
        {
            throw Bad("Give either vectors or codes.");
        }

        int queries = Count(request.Vectors?.Length ?? request.Codes!.Length, "queries");
        for (int row = 0; row < queries; row++)
        {
            RequireRow(request.Vectors?[row], request.Codes?[row], $"Query {row}");
        }

        return request.Vectors is { } vectors
            ? Job(request, queries, Rows.Join(vectors), null)
            : Job(request, queries, null, Rows.Join(request.Codes!));
    }

    public Change Put(long? id, string? name, PutRequest request) =>
        new([Item(new ItemBody(id, name, request.Vector, request.Code, request.Fields), "The item")], [], []);

    public Change Put(BatchPutRequest request)
    {
        Count((request.Items ?? throw Bad("Give items.")).Length, "items");
        Item[] items = [.. request.Items.Select((item, row) => Item(item ?? throw Bad($"Item {row} is null."), $"Item {row}"))];
        HashSet<object> keys = [];
        foreach (Item item in items)
        {
            if (item.Id is { } id && !keys.Add(id))
            {
                throw Bad($"The id {id} is given to more than one item.");
            }
        }

        foreach (var alike in items.Where(item => item.Name is not null).GroupBy(item => item.Name))
        {
            if (alike.Count() > 1 && (collection.Description.HasUniqueNames || alike.Any(item => item.Id is null)))
            {
                throw Bad($"The name \"{alike.Key}\" is given to more than one item.");
            }
        }

        return new Change(items, [], []);
    }

    public Change Delete(BatchDeleteRequest request)
    {
        if (Where(request.Where, request.Params) is { } where)
        {
            return request is { Ids: null, Names: null }
                ? Change.Of(new Order { RemoveWhere = where })
                : throw Bad("Give keys or a where, not both.");
        }

        Count((request.Ids?.Length ?? 0) + (request.Names?.Length ?? 0), "keys");
        return request is { Ids: null, Names: null }
            ? throw Bad("Give ids or names, or a where.")
            : new Change([], request.Ids ?? [], Array.ConvertAll(request.Names ?? [], Name));
    }

    private static ProblemException Bad(string message) => ProblemException.BadInput(message);

    private int Count(int count, string what) =>
        count <= _limits.Batch ? count : throw Bad($"The batch has {count} {what}; the limit is {_limits.Batch} (--max-batch).");

    private SearchJob Job(SearchChoices choices, int queries, float[]? vectors, byte[]? codes)
    {
        if (choices.K < 1 || choices.K > _limits.K)
        {
            throw Bad($"k must be from 1 to {_limits.K} (--max-k), not {choices.K}.");
        }

        if ((long)choices.K * queries > Limits.MaxHitsInAnswer)
        {
            throw Bad($"k times the number of queries may be at most {Limits.MaxHitsInAnswer}.");
        }

        if (choices.Staleness is not (>= 0 and <= MostStaleness))
        {
            throw Bad($"The staleness must be from 0 to {MostStaleness} seconds.");
        }

        string[]? names = choices.Names is null ? null : Array.ConvertAll(choices.Names, Name);
        return new SearchJob(
            queries, vectors, codes, choices.K, choices.Radius, choices.Score, choices.Probes, choices.Shortlist, choices.Ids, names,
            TimeSpan.FromSeconds(choices.Staleness), Where(choices.Where, choices.Params), Select(choices.Select));
    }

    private Item Item(ItemBody item, string subject)
    {
        RequireRow(item.Vector, item.Code, subject);
        return item.Code is not null && collection.Sample.KeepsVectors
            ? throw Bad($"{subject} needs a vector, since this index keeps them.")
            : new Item(item.Id, string.IsNullOrEmpty(item.Name) ? null : Name(item.Name), item.Vector, item.Code, item.Fields);
    }

    private void RequireRow(float[]? vector, byte[]? code, string subject)
    {
        string? fault = (vector, code) switch
        {
            (null, null) => collection.Sample.Model is null ? "needs a code" : "needs a vector",
            (_, null) => FaultOf(vector),
            (null, _) => FaultOf(code),
            _ => "has both a vector and a code",
        };
        if (fault is not null)
        {
            throw Bad($"{subject} {fault}.");
        }
    }

    private string? FaultOf(byte[] code)
    {
        HashIndex index = collection.Sample;
        return index.Model is { Cells: > 0 } ? "has a code, and an rbq index takes only vectors"
            : code.Length != index.CodeBytes ? $"has a code of {code.Length} bytes, and this index's have {index.CodeBytes}"
            : (code[^1] & ((1 << (-index.Bits & 7)) - 1)) != 0 ? $"has a code with a one beyond its {index.Bits} bits"
            : null;
    }

    private string? FaultOf(float[] vector)
    {
        if (collection.Sample.Model is not { } model)
        {
            return "has a vector, and an index without a model takes only codes";
        }

        if (vector.Length != model.PooledDimension)
        {
            return $"has a vector of {vector.Length} values, and this index's have {model.PooledDimension}";
        }

        return Math.Abs(TensorPrimitives.MaxMagnitude(vector)) switch
        {
            float.NaN or > Largest => "has a value that is not finite, or is beyond ±1e15",
            0 when model.Metric == Metric.Cosine => "has a vector of zeros, which has no cosine",
            < LeastUsual or > LargestUsual => EnginesObjection(vector),
            _ => null,
        };
    }

    private string? EnginesObjection(float[] vector)
    {
        try
        {
            using var trial = new HashIndex(collection.Sample.Model!);
            trial.Add(new ItemBatch { Vectors = vector });
            return null;
        }
        catch (InvalidDataException exception)
        {
            return $"cannot be encoded: {exception.Message}";
        }
    }
}
