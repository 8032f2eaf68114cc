namespace SahFast.Search.Scanning;

/// <summary>A call's queries and the room for their hits, as pointers, since spans cannot cross threads.</summary>
internal readonly unsafe struct PinnedBatch(int count, byte* codes, int codeBytes, float* vectors, int dimension)
{
    public int Count => count;

    public Hit* Hits { get; init; }

    public int HitsPerQuery { get; init; }

    public int* Counts { get; init; }

    public Query this[int query] => new(
        new ReadOnlySpan<byte>(codes + ((long)query * codeBytes), codeBytes),
        new ReadOnlySpan<float>(vectors + ((long)query * dimension), dimension));

    public ReadOnlySpan<float> Vectors(int first, int queries) => new(vectors + ((long)first * dimension), queries * dimension);

    public Span<Hit> HitsOf(int query) => new(Hits + ((long)query * HitsPerQuery), HitsPerQuery);
}
