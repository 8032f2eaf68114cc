using SahFast.Server.Basics;
using SahFast.Server.Shards;

namespace SahFast.Server.Writing;

/// <summary>Every role in this process, with no silo and so no port.</summary>
internal sealed class Standalone : ITopology, IAsyncDisposable
{
    private readonly ShardWriter[] _writers = [];
    private readonly Coordinator? _coordinator;

    public Standalone(Node node)
    {
        Nodes = [node.Name];
        if (!node.Settings.IsReadOnly)
        {
            _writers = [.. Enumerable.Range(0, node.Readers.Length).Select(shard => new ShardWriter(node, shard, standing: null))];
            _coordinator = new Coordinator(node, _writers, standing: null);
        }
    }

    public string[] Nodes { get; }

    public bool Reads(int shard) => true;

    public IReadOnlyList<IShardReader> ReadersOf(int shard) => [];

    public Task<T> WithCoordinator<T>(Func<ICoordinator, Task<T>> call, TimeSpan timeout) => call(_coordinator!).WaitAsync(timeout);

    /// <summary>Takes the files, so that the server does not start if it could not write.</summary>
    public async Task Start()
    {
        try
        {
            await Task.WhenAll(_writers.Select(writer => writer.Begin()));
            await (_coordinator?.Attend() ?? Task.CompletedTask);
        }
        catch (ProblemException problem)
        {
            throw new IOException($"{problem.Message}. With --read-only the server needs no lock.", problem);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await (_coordinator?.DisposeAsync() ?? default);
        await Task.WhenAll(_writers.Select(writer => writer.DisposeAsync().AsTask()));
    }
}
