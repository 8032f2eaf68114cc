using System.Globalization;
using SahFast.Search;
using SahFast.Server.Basics;
using SahFast.Server.Shards;

namespace SahFast.Server.Writing;

/// <summary>
/// Trains the one model of shards that began without any, and again as they grow. Its only effect is one rename, of the model's file,
/// which each shard then follows. So it can be killed anywhere, and even two at once leave the shards with one model.
/// </summary>
internal sealed class SharedTraining : IDisposable
{
    private const string ItemsProperty = "trained-at";
    private const string Draft = ".draft-";

    // The engine trains nothing on fewer.
    private const int ExactItems = 2000;
    private const int Growth = 3;
    private const int LeastRows = 30_000;
    private const int MostRows = 250_000;
    private const int MostValues = 96 << 20;
    private const int RowsPerCell = 40;

    private readonly Node _node;
    private readonly Chore? _chore;
    private long _dueAbove;

    public SharedTraining(Node node)
    {
        _node = node;
        bool isOurs = node.Sample.Model is { TrainingSamples: 0 } || File.Exists(node.Layout.ModelPath);
        if (node.Readers.Length > 1 && isOurs && node.Sample.Defaults is { Recall: < 1 })
        {
            _chore = new Chore("Training", node.Log, IsDue, Train);
        }
    }

    /// <summary>The collection's size, as the coordinator last saw it.</summary>
    public long Count { get; set; }

    private IEnumerable<HashIndex> Shards => _node.Readers.Select(reader => reader.Index);

    public void Dispose() => _chore?.Dispose();

    private bool IsDue()
    {
        if (Count > _dueAbove)
        {
            using HashIndex? model = File.Exists(_node.Layout.ModelPath) ? HashIndex.Open(_node.Layout.ModelPath) : null;
            _dueAbove = model is null ? ExactItems : Growth * long.Parse(model.Properties[ItemsProperty], CultureInfo.InvariantCulture);
        }

        return Count > _dueAbove;
    }

    private void Train(CancellationToken cancellation)
    {
        Array.ForEach(_node.Readers, reader => reader.Index.Refresh());
        long count = Count = Shards.Sum(shard => shard.Count);
        long shardItems = count / _node.Readers.Length;
        int dimension = _node.Sample.Model!.PooledDimension;

        // The engine fits the bits and cells to the size of what it is given, so the sample is a shard's size where it can be.
        int wanted = (int)Math.Min(Math.Clamp(shardItems, LeastRows, MostRows), Math.Min(count, MostValues / dimension));
        ReadOnlySpan<float> sample = Draw(wanted, count, dimension, cancellation);
        int rows = sample.Length / dimension;
        if (rows <= ExactItems)
        {
            return;
        }

        var options = new RecallOptions
        {
            Recall = _node.Sample.Defaults!.Recall,
            Metric = _node.Sample.Model!.Metric,
            Cells = shardItems > 2L * rows ? (int)Math.Min(2 * Math.Sqrt(shardItems), rows / RowsPerCell) : null,
            Threads = Node.TrainingThreads,
        };
        using var model = HashIndex.Build(new ItemBatch { Vectors = sample }, dimension, options, null, cancellation);
        _node.Log.Trained(rows, count, model.Bits, model.Model!.Cells);
        model.Remove([.. Enumerable.Range(0, rows).Select(row => (long)row)]);
        model.SetProperty(ItemsProperty, count.ToString(CultureInfo.InvariantCulture));
        Publish(model, cancellation);
    }

    // Knuth's selection sampling, over the shards' files as this node sees them.
    private ReadOnlySpan<float> Draw(int wanted, long count, int dimension, CancellationToken cancellation)
    {
        float[] sample = new float[wanted * dimension];
        var random = new Random(0);
        int rows = 0;
        foreach (HashIndex shard in Shards)
        {
            foreach (IndexItem item in shard.Items)
            {
                cancellation.ThrowIfCancellationRequested();
                if (random.NextInt64(Math.Max(1, count--)) < wanted - rows && shard.TryGetVector(item.Id, sample.AsSpan(rows * dimension)))
                {
                    rows++;
                }
            }
        }

        return sample.AsSpan(0, rows * dimension);
    }

    // Each draft has a name and so a lock of its own, which no paused trainer can hold.
    private void Publish(HashIndex model, CancellationToken cancellation)
    {
        string path = _node.Layout.ModelPath;
        Array.ForEach(Directory.GetFiles(_node.Layout.Root, $"{Path.GetFileName(path)}{Draft}*"), File.Delete);
        string draft = $"{path}{Draft}{Guid.NewGuid():N}";
        model.Save(draft, cancellation);
        model.Dispose();
        File.Move(draft, path, overwrite: true);
    }
}
