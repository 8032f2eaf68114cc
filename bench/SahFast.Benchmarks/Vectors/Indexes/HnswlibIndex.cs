using System.Runtime.InteropServices;

namespace SahFast.Benchmarks.Vectors;

/// <summary>hnswlib's graph with its default settings, through bench/peers/hnswlib_driver.cpp.</summary>
internal sealed partial class HnswlibIndex(VectorSet set)
    : StoredIndex(set, Cache.Shared, "hnswlib", $"M {Links}, ef_construction {BuildEf}")
{
    private const string Library = "hnswlib_driver";
    private const int Links = 16;
    private const int BuildEf = 200;

    public override bool SearchesSingly => true;

    public override VectorSearch Open() => new GraphSearch(Set, Load(File, Set.Dimension));

    protected override double Build(string path)
    {
        float[] items = Set.Items;
        nint graph = 0;
        double seconds = ProcessorTime.Of(() => graph = Build(items, Set.Count, Set.Dimension, Links, BuildEf));
        Save(graph, path);
        Free(graph);
        return seconds;
    }

    [LibraryImport(Library, EntryPoint = "hnswlib_build")]
    private static partial nint Build(ReadOnlySpan<float> items, nint count, nint dimension, nint links, nint ef);

    [LibraryImport(Library, EntryPoint = "hnswlib_save", StringMarshalling = StringMarshalling.Utf8)]
    private static partial void Save(nint graph, string path);

    [LibraryImport(Library, EntryPoint = "hnswlib_load", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint Load(string path, nint dimension);

    [LibraryImport(Library, EntryPoint = "hnswlib_free")]
    private static partial void Free(nint graph);

    [LibraryImport(Library, EntryPoint = "hnswlib_set_ef")]
    private static partial void SetEf(nint graph, nint ef);

    [LibraryImport(Library, EntryPoint = "hnswlib_search")]
    private static partial void Find(nint graph, ReadOnlySpan<float> query, nint k, Span<long> ids);

    private sealed class GraphSearch(VectorSet set, nint graph) : VectorSearch(set)
    {
        public override void Use(Effort effort) => SetEf(graph, effort.Breadth);

        public override void Search(int first, int count)
        {
            for (int query = first; query < first + count; query++)
            {
                Find(graph, Set.Query(query), K, Found.AsSpan(query * K));
            }
        }

        public override void Dispose() => Free(graph);
    }
}
