using System.Runtime.InteropServices;
using SahFast.Search;
using static SahFast.Native.IndexExports;
using static SahFast.Native.Pointers;

namespace SahFast.Native;

/// <summary>The functions of sahfast.h that make an index for a recall.</summary>
internal static class RecallExports
{
    [Flags]
    internal enum Storage : uint
    {
        PreferSize = 1,
        ExactVectors = 2,
    }

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_build")]
    public static Status Build(nint items, int dimension, nint options, nint index) =>
        Errors.Guard((items, dimension, options, index), static call => CreateIndex(call.index, () => HashIndex.Build(
            Deref<Items>(call.items, nameof(items)).ToBatch(), call.dimension, Read(call.options),
            CallMonitor.Current, CallMonitor.Cancellation)));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_build_records")]
    public static Status BuildRecords(nint records, int dimension, nint options, Storage storage, nint index) =>
        Errors.Guard((records, dimension, options, storage, index), static call => CreateIndex(call.index, () => HashIndex.Build(
            RecordBatch.Read(call.records), call.dimension, Read(call.options, call.storage),
            CallMonitor.Current, CallMonitor.Cancellation)));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_builder_create")]
    public static Status CreateBuilder(nint path, int dimension, nint options, Storage storage, nint builder) =>
        Errors.Guard((path, dimension, options, storage, builder), static call => Create(call.builder, nameof(builder), () =>
            new NativeBuilder(Text(call.path, nameof(path)), call.dimension, Read(call.options, call.storage))));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_builder_add")]
    public static Status AddToBuilder(nint builder, nint records) => Errors.Guard((builder, records), static call =>
        Target<NativeBuilder>(call.builder, nameof(builder)).Add(RecordBatch.Read(call.records)));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_builder_finish")]
    public static Status FinishBuilder(nint builder) => Errors.Guard(builder, static handle =>
        Target<NativeBuilder>(handle, nameof(builder)).Finish());

    [UnmanagedCallersOnly(EntryPoint = "sahfast_builder_free")]
    public static void FreeBuilder(nint builder) => Free(builder);

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_create_for_recall")]
    public static Status CreateEmpty(int dimension, nint options, nint index) => Errors.Guard((dimension, options, index), static call =>
        CreateIndex(call.index, () => HashIndex.Create(call.dimension, Read(call.options))));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_needs_training")]
    public static Status NeedsTraining(nint index, nint needed) => Errors.Guard((index, needed), static call =>
        Deref<int>(call.needed, nameof(needed)) = Index(call.index).NeedsTraining ? 1 : 0);

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_train")]
    public static Status Train(nint index, int threads) => Errors.Guard((index, threads), static call =>
        Index(call.index).Train(call.threads, CallMonitor.Current, CallMonitor.Cancellation));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_calibrate")]
    public static Status Calibrate(nint index, nint options) => Errors.Guard((index, options), static call =>
        Index(call.index).Calibrate(Read(call.options), CallMonitor.Cancellation));

    [UnmanagedCallersOnly(EntryPoint = "sahfast_index_get_defaults")]
    public static Status GetDefaults(nint index, nint defaults) => Errors.Guard((index, defaults), static call =>
    {
        HashIndex source = Index(call.index);
        SearchDefaults? stored = source.Defaults;
        Deref<Defaults>(call.defaults, nameof(defaults)) = new Defaults(
            stored?.Recall ?? 0, source.Model?.Metric ?? default, source.Model?.Cells ?? 0, stored?.Probes ?? 0, stored?.Shortlist ?? 0);
    });

    private static RecallOptions Read(nint options, Storage storage = default)
    {
        if ((storage & ~(Storage.PreferSize | Storage.ExactVectors)) != 0)
        {
            throw new ArgumentException($"storage is {(uint)storage}, which is no sum of its flags");
        }

        Options given = Deref<Options>(options, nameof(options));
        return new RecallOptions
        {
            Recall = given.Recall,
            Metric = given.Metric,
            Bits = given.Bits == 0 ? null : given.Bits,
            Cells = given.Cells == 0 ? null : given.Cells,
            Threads = given.Threads == 0 ? 1 : given.Threads,
            Seed = given.Seed,
            Prefer = storage.HasFlag(Storage.PreferSize) ? IndexPreference.Size : IndexPreference.Speed,
            ExactVectors = storage.HasFlag(Storage.ExactVectors),
            Queries = Array<float>(given.Queries, given.QueriesLength, "queries").ToArray(),
        };
    }

    private readonly record struct Options(
        double Recall, Metric Metric, int Bits, int Cells, int Threads, long Seed, nint Queries, nuint QueriesLength);

    private readonly record struct Defaults(double Recall, Metric Metric, int Cells, int Probes, int Shortlist);
}
