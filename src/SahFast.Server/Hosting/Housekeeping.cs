using System.Diagnostics;
using SahFast.Server.Basics;
using SahFast.Server.Shards;
using SahFast.Server.Storage;

namespace SahFast.Server.Hosting;

/// <summary>What a node does now and then, unasked.</summary>
internal sealed class Housekeeping : IAsyncDisposable
{
    // A chore rests at least so many times as long as it took.
    private const int Leisure = 10;

    private static readonly TimeSpan Often = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan Seldom = TimeSpan.FromSeconds(20);

    private readonly CancellationTokenSource _stop = new();
    private readonly Node _node;
    private readonly Catalog _catalog;
    private readonly ITopology _topology;
    private readonly Task _running;

    public Housekeeping(Node node, Catalog catalog, ITopology topology)
    {
        (_node, _catalog, _topology) = (node, catalog, topology);
        _running = Task.WhenAll(Repeat("Tending the collections", Often, Tend), Repeat("Tidying the storage", Seldom, Tidy));
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _running;
    }

    private async Task Tend()
    {
        await _catalog.CloseIdle();
        await Task.WhenAll(_catalog.Open.Select(Tend));
    }

    private async Task Tend(Collection collection)
    {
        if (!collection.TryEnter(isUse: false))
        {
            return;
        }

        using var visit = new Visit(collection);
        try
        {
            foreach ((int shard, IShardFile file) in collection.Files.Index())
            {
                // A shard that nobody asks this node about would keep the space of a file that has long been rewritten.
                file.RefreshCheaply();

                // A shard's writer trains it, and one that is only searched has none.
                if (Catalog.IsDue(collection) && file.View is not null && (await file.Read(Often, _stop.Token)).NeedsTraining)
                {
                    await _topology.WithCoordinator(collection, shard % collection.Groups, coordinator => coordinator.Attend(), Often);
                }
            }
        }
        catch (Exception exception) when (!_stop.IsCancellationRequested)
        {
            if (!await _catalog.ForgetIfDropped(collection))
            {
                _node.Log.Failed("Reading a shard", ProblemException.CauseOf(exception));
            }
        }
    }

    private Task Tidy()
    {
        bool isFirst = !_node.Settings.IsReadOnly && _topology.Nodes.FirstOrDefault() == _node.Name;
        return _catalog.Store?.Tidy(isFirst, _stop.Token) ?? Task.CompletedTask;
    }

    private async Task Repeat(string name, TimeSpan interval, Func<Task> chore)
    {
        for (TimeSpan pause = interval; !_stop.IsCancellationRequested;)
        {
            try
            {
                await Task.Delay(pause, _stop.Token);
                long start = Stopwatch.GetTimestamp();
                await chore().WaitAsync(_stop.Token);
                pause = TimeSpan.FromTicks(Math.Max(interval.Ticks, Leisure * Stopwatch.GetElapsedTime(start).Ticks));
            }
            catch (Exception exception)
            {
                if (!_stop.IsCancellationRequested)
                {
                    _node.Log.Failed(name, exception.Message);
                }
            }
        }
    }
}
