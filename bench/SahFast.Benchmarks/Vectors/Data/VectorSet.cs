using SahFast.Evaluation;
using SahFast.LinearAlgebra;

namespace SahFast.Benchmarks.Vectors;

/// <summary>A collection and its queries. An item's id is its row.</summary>
/// <param name="name">Names its files in the cache.</param>
/// <param name="title">Names it on a page.</param>
/// <param name="dimension">The length of a vector.</param>
/// <param name="readItems">Called when the items are first needed.</param>
/// <param name="readQueries">Gives at least <see cref="QueryCount"/> queries.</param>
internal sealed class VectorSet(string name, string title, int dimension, Func<float[]> readItems, Func<float[]> readQueries)
{
    public const int QueryCount = 1000;
    public const int K = 10;

    private int? _count;
    private int[][]? _truth;

    public string Name => name;

    public string Title => title;

    public int Dimension => dimension;

    /// <summary>How many hits a query asks for.</summary>
    public int Hits { get; private init; } = K;

    /// <summary>Marks in the cache what depends on <see cref="Hits"/>.</summary>
    public string HitsSuffix => Hits == K ? "" : $"-{Hits}";

    /// <summary>Other queries of the same kind, for an index to learn from; or none.</summary>
    public float[] Samples { get; init; } = [];

    public float[] Items => field ??= readItems();

    public float[] Queries => field ??= readQueries()[..(QueryCount * dimension)];

    public int Count => _count ??= Cache.Shared.Value($"{name}-count", () => Items.Length / dimension);

    /// <summary>The rows of each query's nearest items.</summary>
    public int[][] Truth => _truth ??= Cache.Shared.Value($"{name}-truth{HitsSuffix}", () => Nearest(Queries, Hits));

    public ReadOnlySpan<float> Query(int first, int count = 1) => Queries.AsSpan(first * dimension, count * dimension);

    public float[] Rows(ReadOnlySpan<int> rows) => RowSelection.Gather<float>(Items, dimension, rows);

    /// <summary>Some of the items, numbered anew, with the same queries.</summary>
    public VectorSet Subset(string part, int[] rows) => new($"{name}-{part}", title, dimension, () => Rows(rows), readQueries);

    public VectorSet WithHits(int hits) => new(name, title, dimension, () => Items, readQueries) { Hits = hits, Samples = Samples };

    public int[][] Nearest(float[] queries, int k) =>
    [
        .. EuclideanSearch.Truth(Items, queries, dimension, k, new Workspace(Environment.ProcessorCount))
            .Queries.Select(query => query.Positives),
    ];

    /// <summary>The share of the true neighbours that are among the <see cref="Hits"/> rows found for their query.</summary>
    public double Recall(long[] found) => (double)Enumerable.Range(0, QueryCount)
        .Sum(query => Truth[query].Count(row => found.AsSpan(query * Hits, Hits).Contains(row))) / (QueryCount * Hits);
}
