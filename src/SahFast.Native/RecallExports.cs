using System.Runtime.InteropServices;
using SahFast.Search;
using static SahFast.Native.Pointers;

namespace SahFast.Native;

/// <summary>The functions of sahfast.h that make an index for a recall.</summary>
internal static class RecallExports
{
    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_build")]
    public static Status Build(nint items, int dimension, nint options, nint index) =>
        Errors.Guard((items, dimension, options, index), static call => Create(call.index, nameof(index), () =>
            HashIndex.Build(Deref<IndexExports.Items>(call.items, nameof(items)).ToBatch(), call.dimension, Read(call.options))));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_create_for_recall")]
    public static Status CreateEmpty(int dimension, nint options, nint index) => Errors.Guard((dimension, options, index), static call =>
        Create(call.index, nameof(index), () => HashIndex.Create(call.dimension, Read(call.options))));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_needs_training")]
    public static Status NeedsTraining(nint index, nint needed) => Errors.Guard((index, needed), static call =>
        Deref<int>(call.needed, nameof(needed)) = IndexExports.Index(call.index).NeedsTraining ? 1 : 0);

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_train")]
    public static Status Train(nint index, int threads) => Errors.Guard((index, threads), static call =>
        IndexExports.Index(call.index).Train(call.threads));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_calibrate")]
    public static Status Calibrate(nint index, nint options) => Errors.Guard((index, options), static call =>
        IndexExports.Index(call.index).Calibrate(Read(call.options)));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_get_defaults")]
    public static Status GetDefaults(nint index, nint defaults) => Errors.Guard((index, defaults), static call =>
    {
        HashIndex source = IndexExports.Index(call.index);
        SearchDefaults? stored = source.Defaults;
        Deref<Defaults>(call.defaults, nameof(defaults)) = new Defaults(
            stored?.Recall ?? 0, source.Model?.Metric ?? default, source.Model?.Cells ?? 0, stored?.Probes ?? 0, stored?.Shortlist ?? 0);
    });

    private static RecallOptions Read(nint options)
    {
        Options given = Deref<Options>(options, nameof(options));
        return new RecallOptions
        {
            Recall = given.Recall,
            Metric = given.Metric,
            Bits = given.Bits == 0 ? null : given.Bits,
            Cells = given.Cells == 0 ? null : given.Cells,
            Threads = given.Threads == 0 ? 1 : given.Threads,
            Seed = given.Seed,
            Queries = Array<float>(given.Queries, given.QueriesLength, "queries").ToArray(),
        };
    }

    private readonly record struct Options(
        double Recall, Metric Metric, int Bits, int Cells, int Threads, long Seed, nint Queries, nuint QueriesLength);

    private readonly record struct Defaults(double Recall, Metric Metric, int Cells, int Probes, int Shortlist);
}
