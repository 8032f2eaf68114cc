namespace SahFast.Benchmarks.Vectors;

/// <summary>An index of a <see cref="PeerLibrary"/>.</summary>
internal sealed class LibraryIndex(VectorSet set, PeerLibrary library, string kind, string breadthName)
    : StoredIndex(set, Cache.Shared, library.Engine, kind)
{
    public override bool SearchesSingly => true;

    public override double BytesPerItem => (double)Cache.Shared.Value($"{Key}-bytes", () =>
    {
        using var search = (LibrarySearch)Open();
        return search.Bytes;
    }) / Set.Count;

    public override VectorSearch Open() => new LibrarySearch(Set, library, library.Open(Kind, Set, File));

    public override string Describe(Effort effort) => $"{breadthName} {effort.Breadth}";

    protected override double Build(string path)
    {
        _ = Set.Items;
        return ProcessorTime.Of(() => library.Build(Kind, Set, path));
    }

    private sealed unsafe class LibrarySearch(VectorSet set, PeerLibrary library, nint index) : VectorSearch(set)
    {
        private readonly delegate* unmanaged<nint, float*, int, int, int, int, long*, void> _search =
            (delegate* unmanaged<nint, float*, int, int, int, int, long*, void>)library.Export("peer_search");

        private Effort _effort;

        public long Bytes => library.Bytes(index);

        public override void Use(Effort effort) => _effort = effort;

        public override void Search(int first, int count)
        {
            fixed (float* queries = Set.Queries)
            fixed (long* rows = Found)
            {
                for (int query = first; query < first + count; query++)
                {
                    _search(index, queries + (query * Set.Dimension), 1, K, _effort.Breadth, _effort.Shortlist, rows + (query * K));
                }
            }
        }

        public override void Dispose() => library.Close(index);
    }
}
