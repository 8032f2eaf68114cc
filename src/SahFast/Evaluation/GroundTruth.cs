namespace SahFast.Evaluation;

/// <summary>
/// What each query should find. Items are rows of the collection; any that no query names, distractors too, are negatives.
/// </summary>
/// <param name="Queries">One entry a query.</param>
/// <param name="Rule">How the protocol takes average precision.</param>
internal sealed record GroundTruth(IReadOnlyList<QueryTruth> Queries, PrecisionRule Rule = PrecisionRule.Step)
{
    /// <summary>The rows of the collection that serve as the queries, or null where the queries come from elsewhere.</summary>
    public int[]? QueryItems { get; init; }

    /// <summary>The truth of some of the queries.</summary>
    public GroundTruth Select(int[] queries) => new(Array.ConvertAll(queries, query => Queries[query]), Rule)
    {
        QueryItems = QueryItems is { } items ? Array.ConvertAll(queries, query => items[query]) : null,
    };
}
