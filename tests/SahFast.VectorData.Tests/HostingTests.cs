using Microsoft.Extensions.AI;
using Microsoft.Extensions.DependencyInjection;

namespace SahFast.VectorData.Tests;

public sealed class HostingTests : StoreTest
{
    [Fact]
    public async Task Generator_EmbedsABatchInOneCall_AndQueries()
    {
        using var generator = new LetterCounter();
        Reopen(new() { EmbeddingGenerator = generator });
        var words = await Create<int, Word>(new() { Id = 1, Text = "aab" }, new() { Id = 2 }, new() { Id = 3, Text = "bbb" });
        Assert.Equal(1, generator.Calls);
        Assert.Equal([3, 1], await words.SearchAsync("b", 9).Select(hit => hit.Record.Id).ToListAsync());
        Assert.Equal("aab", (await words.SearchAsync(new float[] { 1, 0 }, 1).SingleAsync()).Record.Text);
        await Assert.ThrowsAsync<NotSupportedException>(() => words.GetAsync(1, new() { IncludeVectors = true }));
    }

    [Fact]
    public async Task GeneratorOfAnotherDimension_StoresNothing()
    {
        using var generator = new LetterCounter();
        var words = Store.GetDynamicCollection("words", new()
        {
            Properties = [new VectorStoreKeyProperty("Id", typeof(int)), new VectorStoreVectorProperty("Text", typeof(string), 3)],
            EmbeddingGenerator = generator,
        });
        await words.EnsureCollectionExistsAsync();
        var record = new Dictionary<string, object?> { ["Id"] = 1, ["Text"] = "a" };
        Assert.Contains("has 2 values, not 3", (await Assert.ThrowsAsync<ArgumentException>(() => words.UpsertAsync(record))).Message);
        Assert.Null(await words.GetAsync(1));
    }

    [Theory]
    [InlineData(ServiceLifetime.Singleton)]
    [InlineData(ServiceLifetime.Scoped)]
    [InlineData(ServiceLifetime.Transient)]
    public async Task Container_SuppliesTheGenerator_AndHoldsTheFilesUntilItEnds(ServiceLifetime lifetime)
    {
        Store.Dispose();
        ServiceProvider container = new ServiceCollection()
            .AddSingleton<IEmbeddingGenerator<string, Embedding<float>>, LetterCounter>()
            .AddSahFastVectorStore(Folder, lifetime: lifetime)
            .AddKeyedSahFastCollection<int, Word>("key", "words", Folder, lifetime: lifetime)
            .BuildServiceProvider(new ServiceProviderOptions { ValidateScopes = true, ValidateOnBuild = true });
        using (IServiceScope scope = container.CreateScope())
        {
            var words = scope.ServiceProvider.GetRequiredService<VectorStore>().GetCollection<int, Word>("words");
            await words.EnsureCollectionExistsAsync();
            await words.UpsertAsync(new Word { Id = 7, Text = "ab" });
        }

        Assert.NotEmpty(Directory.GetFiles(Folder, "*.lock"));
        using (IServiceScope scope = container.CreateScope())
        {
            var words = scope.ServiceProvider.GetRequiredKeyedService<IVectorSearchable<Word>>("key");
            Assert.Equal(7, (await words.SearchAsync("a", 1).SingleAsync()).Record.Id);
        }

        await container.DisposeAsync();
        Assert.Empty(Directory.GetFiles(Folder, "*.lock"));
    }

    [Fact]
    public async Task ContainersStore_OutlivesALibraryThatDisposesOfIt()
    {
        ServiceProvider container = new ServiceCollection().AddSahFastVectorStore(Folder).BuildServiceProvider();
        container.GetRequiredService<VectorStore>().Dispose();
        var notes = container.GetRequiredService<VectorStore>().GetCollection<string, Note>("notes");
        await notes.EnsureCollectionExistsAsync();
        Assert.Null(await notes.GetAsync("n0"));
        await container.DisposeAsync();
        await Assert.ThrowsAsync<ObjectDisposedException>(() => notes.GetAsync("n0"));
    }

    [Fact]
    public void Metadata_NamesTheStoreAndTheCollection()
    {
        Assert.Equal(Folder, Assert.IsType<VectorStoreMetadata>(Store.GetService(typeof(VectorStoreMetadata))).VectorStoreName);
        var metadata = Assert.IsType<VectorStoreCollectionMetadata>(Notes.GetService(typeof(VectorStoreCollectionMetadata)));
        Assert.Equal(("sahfast", "notes"), (metadata.VectorStoreSystemName, metadata.CollectionName));
        Assert.Throws<ArgumentOutOfRangeException>(() => new SahFastVectorStore(Folder, new() { Recall = 95 }));
    }

    public sealed class Word
    {
        [VectorStoreKey]
        public int Id { get; set; }

        [VectorStoreData]
        public string? Text { get; set; }

        [VectorStoreVector(2)]
        public string? Meaning => Text;
    }

    private sealed class LetterCounter : IEmbeddingGenerator<string, Embedding<float>>
    {
        public int Calls { get; private set; }

        public Task<GeneratedEmbeddings<Embedding<float>>> GenerateAsync(
            IEnumerable<string> values, EmbeddingGenerationOptions? options = null, CancellationToken cancellationToken = default)
        {
            Calls++;
            return Task.FromResult(new GeneratedEmbeddings<Embedding<float>>(
                values.Select(text => new Embedding<float>(new float[] { text.AsSpan().Count('a'), text.AsSpan().Count('b') }))));
        }

        public object? GetService(Type serviceType, object? serviceKey = null) => null;

        public void Dispose()
        {
        }
    }
}
