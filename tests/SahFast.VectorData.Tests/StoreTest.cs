using System.Linq.Expressions;

namespace SahFast.VectorData.Tests;

public sealed record Note
{
    [VectorStoreKey]
    public string Key { get; set; } = "";

    [VectorStoreData]
    public int Number { get; set; }

    [VectorStoreData]
    public string? Text { get; set; }

    [VectorStoreVector(StoreTest.Dimension)]
    public float[]? Vector { get; set; }
}

/// <summary>A note whose words are searched, with a second vector.</summary>
public sealed record RichNote
{
    [VectorStoreKey]
    public string Key { get; set; } = "";

    [VectorStoreData]
    public int Number { get; set; }

    [VectorStoreData(IsFullTextIndexed = true)]
    public string? Text { get; set; }

    [VectorStoreVector(StoreTest.Dimension)]
    public float[]? Vector { get; set; }

    [VectorStoreVector(StoreTest.Dimension)]
    public float[]? Second { get; set; }
}

/// <summary>A store in a folder of its own.</summary>
public abstract class StoreTest : IDisposable
{
    public const int Dimension = 8;

    private readonly TempFolder _temp = new();

    protected StoreTest() => Store = new SahFastVectorStore(Folder);

    protected static RecordRetrievalOptions WithVectors { get; } = new() { IncludeVectors = true };

    protected string Folder => _temp["store"];

    protected SahFastVectorStore Store { get; private set; }

    protected SahFastCollection<string, Note> Notes => Store.GetCollection<string, Note>("notes");

    protected SahFastCollection<string, RichNote> RichNotes => Store.GetCollection<string, RichNote>("notes");

    public void Dispose()
    {
        Store.Dispose();
        _temp.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static float[] VectorOf(int seed)
    {
        var random = new Random(HashOf(seed));
        return [.. Enumerable.Range(0, Dimension).Select(_ => random.NextSingle() - 0.5f)];
    }

    protected static Note NoteOf(int number) => new() { Key = $"n{number}", Number = number, Vector = VectorOf(number) };

    protected static RichNote RichNoteOf(int number) =>
        new() { Key = $"n{number}", Number = number, Text = $"word{number}", Vector = VectorOf(number), Second = VectorOf(~number) };

    protected static IEnumerable<RichNote> RichNotesOf(int first, int count) => Enumerable.Range(first, count).Select(RichNoteOf);

    protected static VectorSearchOptions<RichNote> BySecond(Expression<Func<RichNote, bool>>? filter = null) =>
        new() { VectorProperty = note => note.Second, Filter = filter };

    protected static IEnumerable<Note> NotesOf(int first, int count) => Enumerable.Range(first, count).Select(NoteOf);

    protected async Task<SahFastCollection<TKey, TRecord>> Create<TKey, TRecord>(params IEnumerable<TRecord> records)
        where TKey : notnull
        where TRecord : class
    {
        SahFastCollection<TKey, TRecord> collection = Store.GetCollection<TKey, TRecord>("notes");
        await collection.EnsureCollectionExistsAsync();
        await collection.UpsertAsync(records);
        return collection;
    }

    protected Task<SahFastCollection<string, Note>> CreateNotes(int count) => Create<string, Note>(NotesOf(0, count));

    protected SahFastCollection<object, Dictionary<string, object?>> Dynamic(params VectorStoreProperty[] properties) =>
        Store.GetDynamicCollection("notes", new VectorStoreCollectionDefinition { Properties = properties });

    protected void Reopen(SahFastVectorStoreOptions? options = null, Action? meanwhile = null)
    {
        Store.Dispose();
        meanwhile?.Invoke();
        Store = new SahFastVectorStore(Folder, options);
    }

    protected async Task AssertHoldsTheExamples()
    {
        var collection = Store.GetCollection<Guid, Everything>("notes");
        foreach (Everything example in Everything.Examples())
        {
            Assert.Equal(example.Describe(), (await collection.GetAsync(example.Key, WithVectors))!.Describe());
        }

        float[] query = [0, 1, 0];
        Assert.Equal(2, await collection.SearchAsync(query, 5, new() { VectorProperty = record => record.Memory }).CountAsync());
        Assert.Equal(1, await collection.SearchAsync(query[..2], 5, new() { VectorProperty = record => record.Embedding }).CountAsync());
    }

    protected string FileOf(string kind) => Directory.GetFiles(Folder, $"*.{kind}*.sahx").Single();

    // Random's sequences for nearby seeds are alike.
    private static int HashOf(int seed) => (int)((((ulong)seed + 1) * 0x9E3779B97F4A7C15 >> 31) * 0xBF58476D1CE4E5B9 >> 33);
}
