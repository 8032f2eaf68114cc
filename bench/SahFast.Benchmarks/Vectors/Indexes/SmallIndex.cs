using SahFast.Search;

namespace SahFast.Benchmarks.Vectors;

/// <summary>Our index with <c>--prefer size</c>.</summary>
internal sealed class SmallIndex(VectorSet set) : OurIndex(set, IndexPreference.Size);
