using System.Diagnostics.Metrics;

namespace SahFast.Server.Basics;

/// <summary>What one node measures of itself.</summary>
internal sealed class Instruments : IDisposable
{
    private static readonly InstrumentAdvice<double> Seconds = new()
    {
        HistogramBucketBoundaries = [0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10],
    };

    public Instruments()
    {
        Requests = Meter.CreateHistogram("sahfast.request.seconds", "s", "Time to answer, by route and status", null, Seconds);
        Saves = Meter.CreateHistogram("sahfast.save.seconds", "s", "Time to apply and save a group of writes in a shard", null, Seconds);
        SavedItems = Meter.CreateCounter<long>("sahfast.saved.items", null, "Items written by those saves");
        ShardSearches = Meter.CreateCounter<long>("sahfast.shard.searches", null, "Searches of one shard on this node");
        StandIns = Meter.CreateCounter<long>("sahfast.stand.ins", null, "Reads of a shard here because none of its readers answered");
        Partial = Meter.CreateCounter<long>("sahfast.partial.answers", null, "Answers that lacked a shard");
        Seizures = Meter.CreateCounter<long>("sahfast.seizures", null, "Shards taken by force from a writer that may be alive");
        Joins = Meter.CreateCounter<long>("sahfast.joins", null, "Times that this node has joined the cluster");
        Trainings = Meter.CreateCounter<long>("sahfast.trainings", null, "Times that a shard was trained or measured on this node");
        TrainingFailures = Meter.CreateCounter<long>("sahfast.training.failures", null, "Times that this failed");
        StoreRequests = Meter.CreateCounter<long>("sahfast.store.requests", null, "Requests to the object store, by kind");
        StoreFailures = Meter.CreateCounter<long>("sahfast.store.failures", null, "Those of them that failed");
        Meter.CreateObservableGauge("sahfast.heap.bytes", () => GC.GetTotalMemory(false), "By", "The managed heap");
    }

    public Meter Meter { get; } = new("SahFast.Server");

    public Histogram<double> Requests { get; }

    public Histogram<double> Saves { get; }

    public Counter<long> SavedItems { get; }

    public Counter<long> ShardSearches { get; }

    public Counter<long> StandIns { get; }

    public Counter<long> Partial { get; }

    public Counter<long> Seizures { get; }

    public Counter<long> Joins { get; }

    public Counter<long> Trainings { get; }

    public Counter<long> TrainingFailures { get; }

    public Counter<long> StoreRequests { get; }

    public Counter<long> StoreFailures { get; }

    public void Dispose() => Meter.Dispose();
}
