namespace SahFast.VectorData.Tests;

public sealed class WritingTests : StoreTest
{
    [Fact]
    public async Task CompletedWrites_AreInTheFiles_WithoutADispose()
    {
        var notes = await CreateNotes(10);
        await notes.DeleteAsync(["n3", "absent"]);
        using var copy = new TempFolder();
        foreach (string file in Directory.GetFiles(Folder, "*.sahx"))
        {
            File.WriteAllBytes(copy[Path.GetFileName(file)], LiveFile.Read(file));
        }

        using var store = new SahFastVectorStore(copy.Root);
        Assert.Equal(9, await store.GetCollection<string, Note>("notes").SearchAsync(VectorOf(0), 99).CountAsync());
    }

    [Fact]
    public async Task ConcurrentWriters_AllLand_InTheirOrder()
    {
        var notes = await CreateNotes(0);
        await Task.WhenAll(Enumerable.Range(0, 500).SelectMany(number => (Task[])
        [
            notes.UpsertAsync(NoteOf(number)),
            notes.UpsertAsync(NoteOf(number) with { Key = "last" }),
            number % 2 == 0 ? notes.DeleteAsync($"n{number}") : Task.CompletedTask,
        ]));
        Reopen();
        Assert.Equal(499, (await Notes.GetAsync("last"))!.Number);
        Assert.Equal(251, await Notes.SearchAsync(VectorOf(0), 999).CountAsync());
    }

    [Fact]
    public async Task Dispose_FinishesTheWritesUnderWay()
    {
        var notes = await CreateNotes(0);
        Task[] writes = [.. NotesOf(0, 50).Select(note => notes.UpsertAsync(note))];
        Reopen();
        await Task.WhenAll(writes);
        Assert.Equal(50, await Notes.GetAsync(_ => true, 99).CountAsync());
    }

    [Fact]
    public async Task CancelledWrite_ChangesNothing()
    {
        var notes = await CreateNotes(0);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => notes.UpsertAsync(NoteOf(0), new CancellationToken(true)));
        Assert.Null(await notes.GetAsync("n0"));
    }

    [UnixFact]
    public async Task FailedSave_LeavesNoTrace_AndTheNextWriteWorks()
    {
        var notes = await CreateNotes(1);
        File.Delete(FileOf("records") + ".lock");
        await Assert.ThrowsAsync<VectorStoreException>(() => notes.UpsertAsync([NoteOf(1), NoteOf(5) with { Key = "n0" }]));
        await notes.UpsertAsync(NoteOf(2));
        Assert.Equal([0, 2], await notes.SearchAsync(VectorOf(0), 9).Select(hit => hit.Record.Number).Order().ToListAsync());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2000)]
    public async Task Readers_SeeWholeBatches_WhileTheyAreReplaced(int textLength)
    {
        const int Keys = 40;
        var notes = await Create<string, Note>(Batch(0));
        Task writer = Task.Run(async () =>
        {
            for (int version = 1; version <= 60; version++)
            {
                await notes.UpsertAsync(Batch(version));
            }
        });

        string[] keys = [.. Batch(0).Select(note => note.Key)];
        await Task.WhenAll(writer, Read(() => notes.GetAsync(keys)), Read(() => Search(new() { IncludeVectors = true })));

        async Task Read(Func<IAsyncEnumerable<Note>> read)
        {
            do
            {
                await Task.Yield();
                foreach (var records in new[] { read(), Search(new() { Filter = r => r.Key != "n0" || r.Number >= 0 }), Search(Half()) })
                {
                    List<Note> seen = await records.ToListAsync();
                    Assert.Contains(seen.DistinctBy(note => note.Key).Count(), new[] { Keys, Keys / 2 });
                    Assert.Single(seen.DistinctBy(note => note.Number));
                }
            }
            while (!writer.IsCompleted);
        }

        static VectorSearchOptions<Note> Half() => new() { Filter = r => r.Text != null };

        IAsyncEnumerable<Note> Search(VectorSearchOptions<Note> options) =>
            notes.SearchAsync(VectorOf(0), 999, options).Select(hit => hit.Record);

        IEnumerable<Note> Batch(int version) =>
            NotesOf(0, Keys)
                .Select(note => note with { Number = version, Text = note.Number % 2 == 0 ? new string('x', textLength) : null });
    }
}
