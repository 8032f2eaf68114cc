using System.Runtime.InteropServices;

namespace SahFast.Benchmarks.Vectors;

/// <summary>USearch's graph with its default settings, on float16. Its C# wrapper allocates for each search, so this calls its C.</summary>
internal sealed partial class USearchIndex(VectorSet set)
    : StoredIndex(set, Cache.Shared, "USearch", $"float16, connectivity {Links}, expansion_add {BuildEf}")
{
    private const string Library = "libusearch_c";
    private const int Links = 16;
    private const int BuildEf = 128;
    private const int SquaredEuclidean = 3;
    private const int Float32 = 1;
    private const int Float16 = 3;

    public override bool SearchesSingly => true;

    public override VectorSearch Open()
    {
        nint graph = Create(), error = 0;
        Load(graph, File, ref error);
        Check(error);
        return new GraphSearch(Set, graph);
    }

    protected override double Build(string path)
    {
        float[] items = Set.Items;
        int count = Set.Count;
        nint graph = Create(), error = 0;
        double seconds = ProcessorTime.Of(() =>
        {
            Reserve(graph, count, ref error);
            for (int item = 0; item < count && error == 0; item++)
            {
                Add(graph, item, items.AsSpan(item * Set.Dimension), Float32, ref error);
            }
        });
        Check(error);
        Save(graph, path, ref error);
        Free(graph, ref error);
        Check(error);
        return seconds;
    }

    private static void Check(nint error)
    {
        if (error != 0)
        {
            throw new BenchmarkException($"USearch failed: {Marshal.PtrToStringUTF8(error)}");
        }
    }

    [LibraryImport(Library, EntryPoint = "usearch_init")]
    private static partial nint Init(in InitOptions options, ref nint error);

    [LibraryImport(Library, EntryPoint = "usearch_reserve")]
    private static partial void Reserve(nint graph, nint capacity, ref nint error);

    [LibraryImport(Library, EntryPoint = "usearch_add")]
    private static partial void Add(nint graph, long id, ReadOnlySpan<float> vector, int scalars, ref nint error);

    [LibraryImport(Library, EntryPoint = "usearch_save", StringMarshalling = StringMarshalling.Utf8)]
    private static partial void Save(nint graph, string path, ref nint error);

    [LibraryImport(Library, EntryPoint = "usearch_load", StringMarshalling = StringMarshalling.Utf8)]
    private static partial void Load(nint graph, string path, ref nint error);

    [LibraryImport(Library, EntryPoint = "usearch_free")]
    private static partial void Free(nint graph, ref nint error);

    [LibraryImport(Library, EntryPoint = "usearch_change_expansion_search")]
    private static partial void SetEf(nint graph, nint ef, ref nint error);

    [LibraryImport(Library, EntryPoint = "usearch_search")]
    private static partial nint Find(
        nint graph, ReadOnlySpan<float> query, int scalars, nint k, Span<long> ids, Span<float> distances, ref nint error);

    private nint Create()
    {
        nint error = 0;
        nint graph = Init(new InitOptions(SquaredEuclidean, 0, Float16, Set.Dimension, Links, BuildEf, BuildEf, 0), ref error);
        Check(error);
        return graph;
    }

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct InitOptions(
        int Metric, nint CustomMetric, int Scalars, nint Dimension, nint Connectivity, nint AddEf, nint SearchEf, byte SharesKeys);

    private sealed class GraphSearch(VectorSet set, nint graph) : VectorSearch(set)
    {
        private readonly float[] _distances = new float[set.Hits];
        private nint _error;

        public override void Use(Effort effort) => SetEf(graph, effort.Breadth, ref _error);

        public override void Search(int first, int count)
        {
            for (int query = first; query < first + count; query++)
            {
                Find(graph, Set.Query(query), Float32, K, Found.AsSpan(query * K), _distances, ref _error);
                Check(_error);
            }
        }

        public override void Dispose() => Free(graph, ref _error);
    }
}
