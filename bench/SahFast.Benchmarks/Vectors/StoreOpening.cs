using System.Globalization;
using Microsoft.Extensions.VectorData;
using SahFast.VectorData;

namespace SahFast.Benchmarks.Vectors;

/// <summary>Opens a store of a million records in fresh processes, and measures the way to the first filtered hit.</summary>
internal static class StoreOpening
{
    private const int Runs = 5;
    private const int Tenants = 100;
    private const int SmallCount = 20_000;
    private const int BatchSize = 20_000;

    public static void Write(ReportPage page)
    {
        VectorSet set = VectorSets.Named(VectorSets.Sift);
        string large = Filled(set, set.Count), small = Filled(set, SmallCount);
        string query = string.Join(' ', set.Query(0).ToArray());
        page.Heading("Opening a million records").Paragraph(
            $"{set.Count:N0} SIFT descriptors, each with an integer key and one of {Tenants} tenants. A new process opens the " +
            "trained and compacted store for writing, and takes ten hits among one tenant's records. The files are in the page " +
            $"cache. The memory is the growth of the process's `RssAnon`. Each figure is the median of {Runs} processes.");
        page.Table(
            ["Before that, the process has", "To the first hit", "Private memory"],
            [Row("Run nothing, so the JIT compiles it all", large), Row($"Done the same with a store of {SmallCount:N0}", small, large)]);
        page.Paragraph($"Its files take {BytesOf(large) / set.Count / set.Dimension:0.00} bytes a dimension, keys and tenants included.");

        string[] Row(string name, params string[] stores)
        {
            double[][] runs =
            [
                .. Enumerable.Range(0, Runs).Select(_ => ChildProcess.Run(OpenEach, [query, .. stores]).Output.Split(' ')
                    .Select(figure => double.Parse(figure, CultureInfo.InvariantCulture)).ToArray()),
            ];
            return [name, Show.Time(Timing.Median(runs.Select(run => run[0]))), Show.Bytes(Timing.Median(runs.Select(run => run[1])))];
        }
    }

    public static double BytesOf(string folder) => Directory.GetFiles(folder).Sum(file => new FileInfo(file).Length);

    // Gives the figures of the last store.
    private static string OpenEach(string[] arguments)
    {
        float[] query = [.. arguments[0].Split(' ').Select(value => float.Parse(value, CultureInfo.InvariantCulture))];
        string figures = "";
        foreach (string folder in arguments[1..])
        {
            long before = PrivateBytes();
            SahFastVectorStore? store = null;
            double seconds = Timing.Time(() => Search(store = new SahFastVectorStore(folder), query).GetAwaiter().GetResult());
            figures = FormattableString.Invariant($"{seconds} {PrivateBytes() - before}");
            store!.Dispose();
        }

        return figures;
    }

    private static async Task Search(SahFastVectorStore store, float[] query)
    {
        string tenant = Descriptor.TenantOf(7);
        var hits = await store.GetCollection<int, Descriptor>("descriptors")
            .SearchAsync(query, VectorSet.K, new() { Filter = record => record.Tenant == tenant }).ToListAsync();
        BenchmarkException.ThrowUnless(hits.Count(hit => hit.Record.Tenant == tenant) == VectorSet.K, "The store lost hits.");
    }

    private static long PrivateBytes() =>
        1024 * long.Parse(File.ReadAllText("/proc/self/status").Split("RssAnon:")[1].Split("kB")[0], CultureInfo.InvariantCulture);

    private static string Filled(VectorSet set, int count)
    {
        string folder = Cache.Engine.PathOf($"store-{set.Name}-{count}");
        return Cache.Engine.Value(Path.GetFileName(folder), () => Fill().GetAwaiter().GetResult());

        async Task<string> Fill()
        {
            using var store = new SahFastVectorStore(folder, new() { TrainingScheduler = null });
            SahFastCollection<int, Descriptor> collection = store.GetCollection<int, Descriptor>("descriptors");
            await collection.EnsureCollectionDeletedAsync();
            await collection.EnsureCollectionExistsAsync();
            foreach (int[] rows in Enumerable.Range(0, count).Chunk(BatchSize))
            {
                await collection.UpsertAsync(rows.Select(row => new Descriptor
                {
                    Key = row,
                    Tenant = Descriptor.TenantOf(row % Tenants),
                    Vector = set.Items.AsMemory(row * set.Dimension, set.Dimension),
                }));
            }

            await collection.TrainAsync(Environment.ProcessorCount);
            await collection.CompactAsync();
            return folder;
        }
    }

    private sealed class Descriptor
    {
        [VectorStoreKey]
        public int Key { get; set; }

        [VectorStoreData]
        public string Tenant { get; set; } = "";

        [VectorStoreVector(SiftDescriptors.Dimension, DistanceFunction = DistanceFunction.EuclideanDistance)]
        public ReadOnlyMemory<float> Vector { get; set; }

        public static string TenantOf(int number) => $"tenant {number}";
    }
}
