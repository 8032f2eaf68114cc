using System.Diagnostics.Metrics;
using SahFast.Server.Basics;

namespace SahFast.Server.Shards;

/// <summary>The metrics of each shard that this node has open.</summary>
internal static class Gauges
{
    public static void Publish(Meter meter, Catalog catalog)
    {
        void OfShards(string name, string description, Func<Collection, int, double?> measure) =>
            meter.CreateObservableGauge(name, () => Measure(catalog, measure), null, description);

        meter.CreateObservableGauge("sahfast.open.collections", () => catalog.Open.Count, null, "Collections that this node has open");
        OfShards("sahfast.items", "Items in a shard, as this node last read it", (collection, shard) =>
        {
            collection.Files[shard].RefreshCheaply();
            return collection.Files[shard].View?.Count;
        });
        OfShards("sahfast.bytes", "The size of its file", (collection, shard) =>
            collection.Files[shard] is { View: not null } file ? file.Bytes : null);
        OfShards("sahfast.training", "1 while this node trains or measures it", (collection, shard) =>
            collection.Files[shard].Upkeep?.IsRunning == true ? 1 : 0);
        OfShards("sahfast.audited.recall", "The recall of a sample of its searches here", (collection, shard) =>
            collection.Readers[shard].AuditedRecall);
    }

    private static List<Measurement<double>> Measure(Catalog catalog, Func<Collection, int, double?> measure)
    {
        List<Measurement<double>> found = [];
        foreach (Collection collection in catalog.Open.Where(collection => collection.TryEnter(isUse: false)))
        {
            using var visit = new Visit(collection);
            for (int shard = 0; shard < collection.Files.Length; shard++)
            {
                try
                {
                    if (measure(collection, shard) is { } value)
                    {
                        found.Add(new(value, new("collection", collection.Description.Name), new("shard", shard)));
                    }
                }
                catch (Exception exception) when (ProblemException.IsOfStorage(exception))
                {
                    // A shard that cannot be read has no figure, and /info says why.
                }
            }
        }

        return found;
    }
}
