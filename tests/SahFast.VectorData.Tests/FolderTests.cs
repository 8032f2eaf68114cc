using System.Numerics.Tensors;
using SahFast.Search;

namespace SahFast.VectorData.Tests;

public sealed class FolderTests : StoreTest
{
    private static readonly VectorStoreKeyProperty Key = new("Key", typeof(string));

    [Fact]
    public async Task AnyName_MakesItsOwnCollection_InsideTheFolder()
    {
        string[] names = ["a", "A", "..", "../up", "/root", @"C:\x", "CON", "a.", "a ", "*", "\0", "é", "e\u0301", "😀", new('n', 5000)];
        foreach ((int number, string name) in names.Index())
        {
            var collection = Store.GetCollection<string, Note>(name);
            await collection.EnsureCollectionExistsAsync();
            await collection.UpsertAsync(NoteOf(number));
        }

        Reopen();
        Assert.Equal([Folder], Directory.GetFileSystemEntries(Path.GetDirectoryName(Folder)!));
        Assert.Equal(names.Order(StringComparer.Ordinal), await Store.ListCollectionNamesAsync().ToListAsync());
        foreach ((int number, string name) in names.Index())
        {
            Assert.Equal(number, (await Store.GetCollection<string, Note>(name).GetAsync(_ => true, 9).SingleAsync()).Number);
            await Store.EnsureCollectionDeletedAsync(name);
        }

        Assert.Empty(FileNames());
        Assert.Throws<ArgumentException>(() => Store.GetCollection<string, Note>(""));
        Assert.Throws<ArgumentException>(() => Store.GetCollection<string, Note>("\uD83D"));
    }

    [Fact]
    public async Task MissingCollection_SaysSo_AndMakesNoFolder()
    {
        Assert.False(await Notes.CollectionExistsAsync());
        Assert.Empty(await Store.ListCollectionNamesAsync().ToListAsync());
        await Notes.EnsureCollectionDeletedAsync();
        Assert.Contains("does not exist", (await Assert.ThrowsAsync<VectorStoreException>(() => Notes.UpsertAsync(NoteOf(0)))).Message);
        Assert.Equal("notes", (await Assert.ThrowsAsync<VectorStoreException>(() => Notes.GetAsync("n0"))).CollectionName);
        Assert.False(Directory.Exists(Folder));
    }

    [Fact]
    public async Task DeletedCollection_ComesBackEmpty_EvenWhileItsFilesAreMapped()
    {
        var notes = await CreateNotes(5);
        Reopen();
        using var records = HashIndex.Open(FileOf("records"));
        notes = Notes;
        Assert.NotNull(await notes.GetAsync("n1"));
        await notes.EnsureCollectionDeletedAsync();
        Assert.False(await notes.CollectionExistsAsync());
        Assert.Empty(await Store.ListCollectionNamesAsync().ToListAsync());
        await notes.EnsureCollectionExistsAsync();
        Assert.Empty(await notes.SearchAsync(VectorOf(0), 9).ToListAsync());
        Assert.Null(await notes.GetAsync("n1"));
    }

    [Fact]
    public async Task TwoStores_ShareAFolder_UntilTheLastIsDisposed()
    {
        var notes = await CreateNotes(1);
        var second = new SahFastVectorStore(Path.Combine(Folder, "..", "store") + Path.DirectorySeparatorChar);
        var same = second.GetCollection<string, Note>("notes");
        await same.UpsertAsync(NoteOf(1));
        second.Dispose();
        second.Dispose();
        await Assert.ThrowsAsync<ObjectDisposedException>(() => same.GetAsync("n1"));
        Assert.Equal(2, await notes.SearchAsync(VectorOf(0), 9).CountAsync());
        Store.Dispose();
        HashIndex.OpenForWriting(FileOf("records")).Dispose();
    }

    [Fact]
    public async Task CollectionThatAnotherWriterHas_IsRefused_AndKept()
    {
        await CreateNotes(1);
        Reopen();
        using (HashIndex.OpenForWriting(FileOf("records")))
        {
            Assert.True(await Notes.CollectionExistsAsync());
            Assert.Contains("another writer", (await Assert.ThrowsAsync<VectorStoreException>(() => Notes.GetAsync("n0"))).Message);
            await Assert.ThrowsAsync<VectorStoreException>(() => Notes.EnsureCollectionDeletedAsync());
        }

        Assert.NotNull(await Notes.GetAsync("n0"));
    }

    [Fact]
    public async Task Properties_MayBeAddedDroppedAndReordered()
    {
        await CreateNotes(2);
        Reopen();
        var wider = Dynamic(
            new VectorStoreVectorProperty("Second", typeof(float[]), 2),
            new VectorStoreDataProperty("Rank", typeof(long)),
            new VectorStoreDataProperty("Count", typeof(int?)) { StorageName = "Number" },
            new VectorStoreKeyProperty("Id", typeof(string)));
        await wider.UpsertAsync(new Dictionary<string, object?> { ["Id"] = "n1", ["Rank"] = 5L, ["Second"] = new float[] { 1, 2 } });
        Dictionary<string, object?> old = await wider.GetAsync(r => (long)r["Rank"]! == 0, 9).SingleAsync();
        Assert.Equal(new Dictionary<string, object?> { ["Id"] = "n0", ["Rank"] = 0L, ["Count"] = 0 }, old);
        Assert.Equal("n1", (await wider.GetAsync(r => !((long)r["Rank"]! < 1), 9).SingleAsync())["Id"]);
        Assert.Equal("n1", (await wider.GetAsync(r => !((int?)r["Count"] < 1), 9).SingleAsync())["Id"]);
        Assert.Equal("n1", (await wider.SearchAsync(new float[] { 1, 1 }, 9).SingleAsync()).Record["Id"]);
        Assert.Equal("n0", (await Notes.SearchAsync(VectorOf(1), 9).SingleAsync()).Record.Key);
    }

    [Fact]
    public async Task ChangedTypeDimensionOrMetric_IsAClearError()
    {
        await CreateNotes(1);
        Reopen();
        var dot = new VectorStoreVectorProperty("Vector", typeof(float[]), 8) { DistanceFunction = DistanceFunction.DotProductSimilarity };
        (VectorStoreProperty[] Model, string Cause)[] cases =
        [
            ([new VectorStoreKeyProperty("Key", typeof(int))], "key is stored as string, but the model has int"),
            ([Key, new VectorStoreDataProperty("Number", typeof(string))], "'Number' is stored as int, but the model has string"),
            ([Key, new VectorStoreVectorProperty("Vector", typeof(float[]), 9)], "8 dimensions under Cosine, but the model has 9"),
            ([Key, dot], "under Cosine, but the model has 8 dimensions under Dot"),
        ];
        foreach ((VectorStoreProperty[] model, string cause) in cases)
        {
            var error = await Assert.ThrowsAsync<VectorStoreException>(() => Dynamic(model).EnsureCollectionExistsAsync());
            Assert.Contains(cause, error.Message);
        }

        Assert.Equal(1, await Notes.SearchAsync(VectorOf(0), 9).CountAsync());
    }

    [Theory]
    [InlineData("stale")]
    [InlineData("missing")]
    [InlineData("damaged")]
    [InlineData("cut short")]
    public async Task IndexOfAFurtherVector_IsMadeGoodFromTheRecords(string fault)
    {
        await Create<string, RichNote>(RichNotesOf(0, 50));
        Reopen();
        string path = FileOf("vectors");
        byte[] earlier = File.ReadAllBytes(path);
        await RichNotes.DeleteAsync(["n1", "n2"]);
        await RichNotes.UpsertAsync([RichNoteOf(100), RichNoteOf(101) with { Key = "n3" }, RichNoteOf(4) with { Second = null }]);
        Reopen(meanwhile: () =>
        {
            File.Delete(path);
            earlier[^100] ^= (byte)(fault == "damaged" ? 1 : 0);
            if (fault != "missing")
            {
                File.WriteAllBytes(path, fault == "cut short" ? earlier[..100] : earlier);
            }
        });

        List<VectorSearchResult<RichNote>> hits = await RichNotes.SearchAsync(VectorOf(101), 99, BySecond()).ToListAsync();
        Assert.Equal([0, .. Enumerable.Range(5, 45), 100, 101], hits.Select(hit => hit.Record.Number).Order());
        Assert.All(hits, hit => Assert.Equal(
            TensorPrimitives.CosineSimilarity(VectorOf(101), VectorOf(~hit.Record.Number)), hit.Score!.Value, 0.001));
    }

    [Fact]
    public async Task IdleCollections_AreClosed_AndOpenAgain()
    {
        Reopen(new() { MaxOpenCollections = 3 });
        var all = Enumerable.Range(0, 12).Select(number => Store.GetCollection<string, Note>($"c{number}")).ToArray();
        foreach (var collection in all)
        {
            await collection.EnsureCollectionExistsAsync();
            Assert.InRange(Directory.GetFiles(Folder, "*.lock").Length, 1, 3);
        }

        await Task.WhenAll(all.Select(collection => Task.Run(async () =>
        {
            for (int count = 1; count <= 5; count++)
            {
                await collection.UpsertAsync(NoteOf(count));
                Assert.Equal(count, await collection.SearchAsync(VectorOf(0), 9).CountAsync());
            }
        })));
    }

    [Fact]
    public async Task DamagedRecords_AreAnError_AndCanBeDeleted()
    {
        await CreateNotes(1);
        Reopen(meanwhile: () => File.WriteAllText(FileOf("records"), "not an index"));
        var error = await Assert.ThrowsAsync<VectorStoreException>(() => Notes.EnsureCollectionExistsAsync());
        Assert.IsType<InvalidDataException>(error.InnerException);
        Assert.Equal("not an index", File.ReadAllText(FileOf("records")));
        string backup = FileOf("records") + ".bak";
        File.Copy(FileOf("records"), backup);
        await Notes.EnsureCollectionDeletedAsync();
        Assert.Equal([Path.GetFileName(backup)], FileNames());
    }

    [Fact]
    public async Task FormatOfALaterRelease_IsRefused()
    {
        await CreateNotes(1);
        Reopen(meanwhile: () =>
        {
            using var index = HashIndex.OpenForWriting(FileOf("records"));
            index.SetProperty("vectordata.format", "3");
            index.Save();
        });
        Assert.Contains("newer", (await Assert.ThrowsAsync<VectorStoreException>(() => Notes.GetAsync("n0"))).Message);
    }

    private IEnumerable<string?> FileNames() => Directory.GetFileSystemEntries(Folder).Select(Path.GetFileName);
}
