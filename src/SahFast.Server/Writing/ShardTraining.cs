using SahFast.Search;
using SahFast.Server.Basics;
using SahFast.Server.Shards;
using SahFast.Server.Storage;

namespace SahFast.Server.Writing;

/// <summary>Keeps an open shard's model and settings fit for its items. Only a lone index may replace its model by itself.</summary>
internal sealed class ShardTraining : IDisposable
{
    private readonly Lock _saving = new();
    private readonly Node _node;
    private readonly HashIndex _index;
    private readonly Chore? _chore;
    private (DateTime Written, long Length) _adopted;

    public ShardTraining(Node node, int shard, HashIndex index)
    {
        _node = node;
        _index = index;
        _chore = index.Defaults is null ? null : new Chore($"Training {node.Layout.NameOf(shard)}", node.Log, IsDue, Work);
    }

    private bool IsAlone => _node.Readers.Length == 1;

    private (DateTime Written, long Length) ModelVersion =>
        !IsAlone && new FileInfo(_node.Layout.ModelPath) is { Exists: true } file ? (file.LastWriteTimeUtc, file.Length) : default;

    // An index that knows that it is a shard, or has adopted a model, only measures. Any other would part from its fellows' model.
    private bool MayTrain => IsAlone || _adopted != default || _index.Properties.ContainsKey(Layout.ShardProperty);

    /// <summary>Runs a change and its save, so that no half of it is saved from here.</summary>
    public void Excluding(Action change)
    {
        using Lock.Scope scope = _saving.EnterScope();
        change();
    }

    public void Dispose() => _chore?.Dispose();

    private bool IsDue() => ModelVersion != _adopted || (MayTrain && _index.NeedsTraining);

    private void Work(CancellationToken cancellation)
    {
        _node.TrainingTurn.Wait(cancellation);
        try
        {
            Improve(cancellation);
            Excluding(_index.Save);
        }
        finally
        {
            _node.TrainingTurn.Release();
        }
    }

    private void Improve(CancellationToken cancellation)
    {
        if (ModelVersion is var version && version != _adopted)
        {
            using var model = HashIndex.Open(_node.Layout.ModelPath);
            if (!_index.HasModelOf(model))
            {
                _index.Adopt(model, Node.TrainingThreads, cancellation);
            }

            _adopted = version;
        }
        else
        {
            _index.Train(Node.TrainingThreads, null, cancellation);
        }
    }
}
