using Microsoft.Extensions.AI;
using SahFast.Search;
using SahFast.Words;

namespace SahFast.VectorData;

/// <summary>How a <see cref="SahFastVectorStore"/> embeds, searches and trains.</summary>
/// <remarks>Where stores share a folder, the first to use a collection decides how it is indexed and where it trains.</remarks>
public sealed record SahFastVectorStoreOptions
{
    /// <summary>Makes the vectors of properties and queries that are text, unless a definition names another generator.</summary>
    public IEmbeddingGenerator? EmbeddingGenerator { get; init; }

    /// <summary>The mean share of a query's true neighbours that a search is to find. A recall of 1 searches exactly.</summary>
    public double Recall { get; init; } = 0.95;

    /// <summary>
    /// Where a collection trains, on one thread, whenever it has outgrown its index. By default that is a thread in the background.
    /// With null it trains only in <see cref="SahFastCollection{TKey, TRecord}.TrainAsync"/>.
    /// </summary>
    public TaskScheduler? TrainingScheduler { get; init; } = TaskScheduler.Default;

    /// <summary>
    /// With <see cref="IndexPreference.Size"/> a search reads only codes, so the vectors need not fit in memory, and scores are estimates.
    /// Vectors are still returned as given. An exact search ignores it.
    /// </summary>
    public IndexPreference Prefer { get; init; }

    /// <summary>The language by which the words of properties with <c>IsFullTextIndexed</c> are stemmed.</summary>
    public Language Language { get; init; }

    /// <summary>Whether the store only reads. Another process may write meanwhile, and each read sees its last completed write.</summary>
    public bool IsReadOnly { get; init; }

    /// <summary>
    /// How many collections stay open. Beyond that, those that have been idle longest are closed until their next use.
    /// Where stores share a folder, the first decides.
    /// </summary>
    public int MaxOpenCollections { get; init; } = 100;
}
