using SahFast.Hashing;
using SahFast.Search.Cells;

namespace SahFast.Search.Segments;

/// <summary>The model of a snapshot's codes, with what an index derives from it.</summary>
internal sealed class IndexModel(HashModel value)
{
    private readonly Lazy<SearchMatrices> _matrices = new(() => new SearchMatrices(value.Quantizer!), LazyThreadSafetyMode.PublicationOnly);

    public HashModel Value { get; } = value;

    /// <summary>For the index's writer alone.</summary>
    public ParallelEncoder Encoder { get; } = new(value);

    /// <summary>For a model with cells.</summary>
    public SearchMatrices Matrices => _matrices.Value;
}
