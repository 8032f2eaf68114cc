using Microsoft.Extensions.Logging.Abstractions;
using SahFast.Server.Shards;
using SahFast.Server.Storage;
using SahFast.Server.Writing;

namespace SahFast.Server.Tests;

/// <summary>Two nodes in one process, with a membership that the test decides.</summary>
public sealed class FencingTests : IAsyncLifetime, IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly HashSet<string> _living = ["old", "new"];
    private readonly Node _node;
    private readonly Catalog _catalog;

    public FencingTests()
    {
        _node = new Node(Running.For(_folder["shards"], new Blueprint(2, Shards: 2)), NullLogger.Instance);
        _catalog = new Catalog(_node, _folder["shards"]);
    }

    private string[] Shards => Layout.IndexesIn(_folder["shards"]);

    private string Shard => Shards[0];

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync() => await _catalog.DisposeAsync();

    public void Dispose()
    {
        _node.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task OnlyAWriterThatWasGivenUp_LosesItsShardAndCannotTakeItBack()
    {
        await using ShardWriter old = Writer("old"), successor = Writer("new");
        Guid oldSession = await old.Begin();
        Assert.NotNull(await old.Apply(oldSession, Put(1)));
        await Assert.ThrowsAsync<ProblemException>(successor.Begin);
        if (OperatingSystem.IsWindows())
        {
            // There a living process keeps its lock.
            return;
        }

        _living.Remove("old");
        Guid session = await successor.Begin();
        Assert.NotNull(await successor.Apply(session, Put(2)));
        Assert.Null(await old.Apply(oldSession, Put(3)));
        await Assert.ThrowsAsync<ProblemException>(old.Begin);
        Assert.NotNull(await successor.Apply(session, Put(4)));
        Assert.Equal([1, 2, 4], SavedIds(0));
    }

    [Theory]
    [InlineData(".writer-dead", false)]
    [InlineData(".seized-by-a-node-that-then-died", true)]
    public async Task AFreeLock_CostsARewriteOnlyIfItWasBroken(string mark, bool rewrites)
    {
        File.WriteAllText(Shard + mark, "");
        using var view = HashIndex.Open(Shard);
        await using (ShardWriter writer = Writer("new"))
        {
            await writer.Begin();
        }

        Assert.Equal(rewrites, view.Refresh());
        Assert.Equal(Shards, Directory.GetFiles(_folder["shards"]).Order());
    }

    [Fact]
    public async Task AWriterFromOutsideTheCluster_KeepsItsLock()
    {
        using var outsider = HashIndex.OpenForWriting(Shard);
        await using ShardWriter writer = Writer("new");
        Assert.Contains("another writer", (await Assert.ThrowsAsync<ProblemException>(writer.Begin)).Message, StringComparison.Ordinal);
        outsider.Save();
    }

    [Fact]
    public async Task APlanThatAnotherCoordinatorOvertook_IsMadeAgain()
    {
        await using ShardWriter first = Writer("new", 0), second = Writer("new", 1);
        await using var rival = new Coordinator(_catalog.Root!, 0, [first, second], null);
        var delayed = new Delayed(first, () => rival.Write(new Change([new Item(7, null, [7, 0]), new Item(8, "name", [8, 0])], [], [])));
        await using var coordinator = new Coordinator(_catalog.Root!, 0, [delayed, second], null);

        ChangeResult result = await coordinator.Write(new Change([new Item(null, "name", [1, 0]), new Item(null, null, [2, 0])], [], []));
        Assert.Equal([8, 9], result.Ids);
        Assert.Equal([7, 8, 9], SavedIds(0).Concat(SavedIds(1)).Order());
    }

    private static Change Put(long id) => new([new Item(id, null, [id, 0])], [], []);

    private ShardWriter Writer(string mark, int shard = 0) => new(_catalog.Root!, shard, new Standing(mark, _living));

    private long[] SavedIds(int shard)
    {
        using var saved = HashIndex.Open(Shards[shard]);
        return [.. saved.Items.Select(item => item.Id)];
    }

    private sealed class Standing(string mark, HashSet<string> living) : IStanding
    {
        public string Mark => mark;

        public Task<Predicate<string>> Confirm() => living.Contains(mark)
            ? Task.FromResult<Predicate<string>>(other => !living.Contains(other))
            : throw ProblemException.Unavailable("given up");
    }

    /// <summary>Lets something else happen while its first change is on the way.</summary>
    private sealed class Delayed(IShardWriter writer, Func<Task> meanwhile) : IShardWriter
    {
        private Task? _happened;

        public Task<Guid> Begin() => writer.Begin();

        public Task<Holdings?> Find(Guid session, long[] ids, string[] names) => writer.Find(session, ids, names);

        public Task Compact() => writer.Compact();

        public async Task<int?> Apply(Guid session, Change change)
        {
            await (_happened ??= meanwhile());
            return await writer.Apply(session, change);
        }
    }
}
