using System.Text.Json.Serialization;
using SahFast.Records;
using SahFast.Search;
using SahFast.Server.Basics;
using SahFast.Server.Storage;
using SahFast.Words;

namespace SahFast.Server.Http;

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record CreateRequest(
    int? Dimension = null,
    [property: System.ComponentModel.Description("Euclidean by default.")] Metric? Metric = null,
    [property: System.ComponentModel.Description("The share of the true neighbours to find; 0.95 by default.")] double? Recall = null,
    [property: System.ComponentModel.Description("1 by default. It cannot be changed.")] int? Shards = null,
    [property: System.ComponentModel.Description("Speed by default. Size keeps a finer code in place of each vector.")]
    IndexPreference? Prefer = null) : SchemaRequest
{
    public Description Describe(string name, bool hasUniqueNames)
    {
        string? fault = Dimension is not (>= 1 and <= Limits.MaxDimension) ? $"Give a dimension from 1 to {Limits.MaxDimension}."
            : Recall is <= 0 or > 1 or double.NaN ? "The recall must be above 0 and at most 1."
            : Shards is < 1 or > Limits.MaxShards ? $"The shards must be from 1 to {Limits.MaxShards}."
            : Prefer == IndexPreference.Size && Recall == 1 ? "To prefer size, the recall must be below 1."
            : null;
        var options = new Blueprint(Dimension, Metric, Recall, Prefer: Prefer).ToOptions();

        // Only one coordinator for all the shards can keep names unique.
        return fault is not null ? throw ProblemException.BadInput(fault) : new Description(
            name, Description.NewId(), Shards ?? 1, IsKeyed: !hasUniqueNames, hasUniqueNames,
            new Blueprint(Dimension, options.Metric, options.Recall, Prefer: options.Prefer));
    }

    /// <summary>Whether a collection has all that is given here.</summary>
    public bool IsMetBy(Description found) => Dimension == found.Blueprint.Dimension && (Shards ?? found.Shards) == found.Shards
        && (Metric ?? found.Blueprint.Metric) == found.Blueprint.Metric && (Recall ?? found.Blueprint.Recall) == found.Blueprint.Recall
        && (Prefer ?? found.Blueprint.Prefer) == found.Blueprint.Prefer;
}

internal sealed record CollectionAnswer(string Name, int? Dimension, Metric? Metric, double? Recall, IndexPreference? Prefer, int Shards)
{
    public static CollectionAnswer Of(Description made) =>
        new(made.Name, made.Blueprint.Dimension, made.Blueprint.Metric, made.Blueprint.Recall, made.Blueprint.Prefer, made.Shards);
}

internal sealed record CollectionsAnswer(string[] Collections);

internal sealed record HealthAnswer(string Status);

internal sealed record NodeAnswer(string Node, string[] Nodes, string? WriteProblem);

internal sealed record ShardInfo(
    string File, long Count, int Bits, bool Trained, string ReadOn, string? Writer, long Bytes, bool Training, bool Exact);

internal sealed record InfoAnswer(
    long Count, int? Dimension, Metric? Metric, double? Recall, string Node, string[] Nodes, ShardInfo[] Shards, string? WriteProblem)
    : MaybePartial
{
    public long Bytes { get; init; }

    public IndexPreference Prefer { get; init; }

    public string? TrainingProblem { get; init; }

    public required IReadOnlyDictionary<string, FieldType> Fields { get; init; }

    public string[]? Keywords { get; init; }

    public Language Language { get; init; }
}
