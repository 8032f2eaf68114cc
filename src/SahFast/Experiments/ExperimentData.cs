namespace SahFast.Experiments;

/// <summary>What an experiment runs on. All of it is vectors, or all of it sets.</summary>
/// <param name="Training">What models learn from; it may be the items themselves.</param>
/// <param name="Items">The collection, distractors included.</param>
/// <param name="Queries">Null where the ground truth names items as the queries.</param>
internal sealed record ExperimentData(Material Training, Material Items, Material? Queries = null)
{
    public ExperimentData PoolGlobally(bool maximum, Workers workers)
    {
        Material items = Items.PoolGlobally(maximum, workers);
        return new ExperimentData(
            Training == Items ? items : Training.PoolGlobally(maximum, workers), items, Queries?.PoolGlobally(maximum, workers));
    }
}
