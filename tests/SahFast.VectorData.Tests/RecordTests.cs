namespace SahFast.VectorData.Tests;

public sealed class RecordTests : StoreTest
{
    [Fact]
    public async Task EveryType_ComesBackExactly_AlsoInAnotherRun()
    {
        await Create<Guid, Everything>(Everything.Examples());
        await AssertHoldsTheExamples();
        Reopen();
        await AssertHoldsTheExamples();
    }

    [Fact]
    public async Task OddKeys_StayApart()
    {
        string[] keys = ["", " ", "#", "a", "A", "a\0", "\uD83D", "\uD83E", "😀", new('x', 100_000), new('x', 100_001)];
        await Create<string, Note>(keys.Select((key, number) => NoteOf(number) with { Key = key }));
        Reopen();
        Assert.Equal(keys, await Notes.GetAsync(keys).Select(note => note.Key).ToArrayAsync());
        await Notes.DeleteAsync("");
        Assert.Null(await Notes.GetAsync(""));
        Assert.Equal(keys.Length - 1, await Notes.SearchAsync(VectorOf(0), 100).CountAsync());
    }

    [Fact]
    public async Task IntegerKeys_AreFoundByAnyInteger_AndZeroIsAKey()
    {
        var collection = Dynamic(new VectorStoreKeyProperty("Id", typeof(long)));
        await collection.EnsureCollectionExistsAsync();
        await collection.UpsertAsync([new() { ["Id"] = 0L }, new() { ["Id"] = long.MinValue }]);
        Assert.Equal(0L, (await collection.GetAsync(0))!["Id"]);
        Assert.NotNull(await collection.GetAsync(long.MinValue));
        await Assert.ThrowsAsync<ArgumentException>(() => collection.GetAsync("0"));
        await Assert.ThrowsAsync<ArgumentException>(() => collection.UpsertAsync(new Dictionary<string, object?> { ["Id"] = "0" }));
    }

    [Fact]
    public async Task EmptyGuidKeys_AreGenerated()
    {
        Everything[] records = [new() { I32 = 1 }, new() { I32 = 2 }];
        var collection = await Create<Guid, Everything>(records);
        Assert.Equal([1, 2], await collection.GetAsync(records.Select(record => record.Key)).Select(record => record.I32).ToListAsync());
    }

    [Fact]
    public async Task Vectors_ComeOnlyWhenAskedFor()
    {
        var notes = await CreateNotes(3);
        Assert.Null((await notes.GetAsync("n1"))!.Vector);
        Assert.Equal(VectorOf(1), (await notes.GetAsync("n1", WithVectors))!.Vector);
        Assert.Equal(VectorOf(2), (await notes.SearchAsync(VectorOf(2), 1, new() { IncludeVectors = true }).SingleAsync()).Record.Vector);
        Assert.Equal(VectorOf(0), (await notes.GetAsync(r => r.Number == 0, 5, new() { IncludeVectors = true }).SingleAsync()).Vector);
    }

    [Fact]
    public async Task NullEmptyAndZeroVectors_AreKept_ButNeverFoundByCosine()
    {
        var notes = await CreateNotes(4);
        float[]?[] vectors = [null, [], new float[Dimension]];
        await notes.UpsertAsync(vectors.Select((vector, number) => NoteOf(number) with { Vector = vector }));
        for (int run = 0; run < 2; run++, Reopen())
        {
            Assert.Equal(vectors, await Notes.GetAsync(["n0", "n1", "n2"], WithVectors).Select(note => note.Vector).ToArrayAsync());
            Assert.Equal("n3", (await Notes.SearchAsync(VectorOf(0), 10).SingleAsync()).Record.Key);
        }
    }

    [Fact]
    public async Task LongTexts_AreReadAndFiltered()
    {
        string text = new('x', 2 << 20);
        var notes = await Create<string, Note>(NotesOf(0, 5).Select(note => note with { Text = text + note.Number }));
        Assert.Equal(text + 1, (await notes.GetAsync("n1"))!.Text);
        Assert.Equal(text + 3, (await notes.SearchAsync(VectorOf(0), 5, new() { Filter = r => r.Number == 3 }).SingleAsync()).Record.Text);
    }

    [Fact]
    public async Task KeyThatRepeatsInABatch_TakesItsLastRecord()
    {
        var notes = await Create<string, Note>(NoteOf(1), NoteOf(2) with { Key = "n1" });
        Assert.Equal(2, (await notes.SearchAsync(VectorOf(1), 5).SingleAsync()).Record.Number);
    }

    [Fact]
    public async Task BadRecord_FailsItsWholeBatch_AndIsNamed()
    {
        var notes = await CreateNotes(0);
        (Note Bad, string Cause)[] cases =
        [
            (NoteOf(1) with { Vector = [1, 2] }, "'n1' has 2 values, not 8"),
            (NoteOf(1) with { Vector = [1, 2, 3, 4, 5, 6, 7, float.NaN] }, "'n1' has a value that is NaN"),
            (NoteOf(1) with { Text = new string('x', 17 << 20) }, "'n1' takes"),
            (NoteOf(1) with { Key = null! }, "'Key' is null"),
            (null!, "A record is null"),
        ];
        foreach ((Note bad, string cause) in cases)
        {
            Assert.Contains(cause, (await Assert.ThrowsAsync<ArgumentException>(() => notes.UpsertAsync([NoteOf(0), bad]))).Message);
        }

        Assert.Null(await notes.GetAsync("n0"));
    }

    [Fact]
    public async Task PropertiesWithoutAVisibleSetter_ComeBack()
    {
        var given = new Derived("title", "made") { Virtual = "set" };
        Derived read = (await (await Create<Guid, Derived>(given)).GetAsync(given.Id))!;
        Assert.Equal((given.Id, "title", "made", "set"), (read.Id, read.Title, read.GetOnly, read.Virtual));
    }

    [Fact]
    public void ModelsThatCannotBeStored_AreRefusedAtOnce()
    {
        var key = new VectorStoreKeyProperty("Id", typeof(string));
        Assert.Throws<NotSupportedException>(() => Dynamic(new VectorStoreKeyProperty("Id", typeof(double))));
        Assert.Throws<NotSupportedException>(() => Dynamic(new VectorStoreKeyProperty("Id", typeof(int)) { IsAutoGenerated = true }));
        Assert.Throws<NotSupportedException>(() => Dynamic(key, new VectorStoreDataProperty("Inner", typeof(Note))));
        Assert.Throws<NotSupportedException>(() => Dynamic(key, new VectorStoreVectorProperty("Vector", typeof(float[]), 20_000)));
        Assert.Throws<NotSupportedException>(() => Dynamic(
            key, new VectorStoreVectorProperty("Vector", typeof(float[]), 2) { DistanceFunction = DistanceFunction.ManhattanDistance }));
    }

    public class Entity(string? title)
    {
        [VectorStoreKey] public Guid Id { get; private set; } = Guid.NewGuid();
        [VectorStoreData] public string? Title { get; private init; } = title;
        public virtual string? Virtual { get; set; }
    }

    public sealed class Derived(string? title, string? getOnly) : Entity(title)
    {
        public Derived()
            : this(null, null)
        {
        }

        [VectorStoreData] public string? GetOnly { get; } = getOnly;
        [VectorStoreData] public override string? Virtual => base.Virtual;
    }
}
