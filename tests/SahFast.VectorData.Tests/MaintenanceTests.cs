using System.Runtime.InteropServices;

namespace SahFast.VectorData.Tests;

public sealed class MaintenanceTests : StoreTest
{
    [Fact]
    public async Task DeleteWhere_DeletesWhatPasses_AfterTheWritesBeforeIt()
    {
        var notes = await Create<string, RichNote>(RichNotesOf(0, 20));
        Task earlier = notes.UpsertAsync(RichNoteOf(30));
        Assert.Equal(11, await notes.DeleteWhereAsync(note => note.Number >= 10));
        await earlier;
        Assert.Equal(5, await notes.DeleteWhereAsync(note => note.Number % 2 == 1));
        Assert.Equal(0, await notes.DeleteWhereAsync(_ => false));
        await Assert.ThrowsAsync<DivideByZeroException>(() => notes.DeleteWhereAsync(note => 100 / (4 - note.Number) > 0));
        for (int run = 0; run < 2; run++, Reopen())
        {
            var hits = RichNotes.SearchAsync(VectorOf(0), 99, BySecond());
            Assert.Equal([0, 2, 4, 6, 8], await hits.Select(hit => hit.Record.Number).Order().ToListAsync());
        }
    }

    [Theory]
    [InlineData(50, false)]
    [InlineData(50, true)]
    [InlineData(2100, false)]
    public async Task Compact_LeavesNoByteOfDeletedOrReplacedRecords(int count, bool byAModelWithOneVector)
    {
        RichNote[] secrets =
            [RichNoteOf(9000) with { Key = "secretkey", Text = "zzsecret" }, RichNoteOf(9001) with { Key = "n1", Text = "zzsecret" }];
        var notes = await Create<string, RichNote>(RichNotesOf(0, count).Concat(secrets));
        await notes.TrainAsync();
        await notes.DeleteAsync("secretkey");
        await notes.UpsertAsync(RichNoteOf(1));
        byte[][] traces =
        [
            [.. "secretkey"u8], [.. "zzsecret"u8],
            .. secrets.SelectMany(note => new[] { note.Vector, note.Second })
                .Select(vector => MemoryMarshal.AsBytes<float>(vector).ToArray()),
        ];
        Assert.All(traces, trace => Assert.True(FilesHold(trace)));

        Reopen();
        await (byAModelWithOneVector ? Notes.CompactAsync() : RichNotes.CompactAsync());
        Assert.All(traces, trace => Assert.False(FilesHold(trace)));
        Assert.False(FilesHold([.. "secret"u8]));
        Assert.Equal(count, await RichNotes.SearchAsync(VectorOf(0), 9999, BySecond()).CountAsync());

        bool FilesHold(byte[] trace) => Directory.GetFiles(Folder, "*.sahx").Any(file => LiveFile.Read(file).AsSpan().IndexOf(trace) >= 0);
    }

    [Fact]
    public async Task Backup_HoldsWholeBatches_WhileTheyAreReplaced()
    {
        var notes = await Create<string, RichNote>(Batch(0));
        int completed = 0;
        using var stop = new CancellationTokenSource();
        Task writer = Task.Run(async () =>
        {
            for (; !stop.IsCancellationRequested; Interlocked.Increment(ref completed))
            {
                await notes.UpsertAsync(Batch(completed + 1));
            }
        });

        for (int run = 0; run < 5; run++)
        {
            int least = Volatile.Read(ref completed);
            await Store.BackupAsync(Folder + run);
            using var copy = new SahFastVectorStore(Folder + run);
            var hits = await copy.GetCollection<string, RichNote>("notes").SearchAsync(VectorOf(0), 99, BySecond()).ToListAsync();
            Assert.Equal(30, hits.Count);
            Assert.InRange(Assert.Single(hits.Select(hit => hit.Record.Number).Distinct()), least, int.MaxValue);
        }

        await stop.CancelAsync();
        await writer;
        Assert.Contains("holds a collection", (await Assert.ThrowsAsync<VectorStoreException>(() => Store.BackupAsync(Folder))).Message);

        static IEnumerable<RichNote> Batch(int version) => RichNotesOf(0, 30).Select(note => note with { Number = version });
    }

    [Fact]
    public async Task ReadOnlyStore_SeesEachCompletedWrite_AndMakesNone()
    {
        using var store = new SahFastVectorStore(Folder, new() { IsReadOnly = true });
        var reader = store.GetCollection<string, Note>("notes");
        await Assert.ThrowsAsync<InvalidOperationException>(() => reader.EnsureCollectionExistsAsync());
        Assert.False(Directory.Exists(Folder));

        var notes = await CreateNotes(3);
        await reader.EnsureCollectionExistsAsync();
        Assert.Equal(3, await Count());
        await notes.DeleteAsync("n0");
        Assert.Equal(2, await Count());
        await notes.CompactAsync();
        await RichNotes.UpsertAsync(RichNotesOf(5, 2));
        Assert.Equal(4, await Count());
        var rich = store.GetCollection<string, RichNote>("notes");
        Assert.Equal("n6", (await rich.SearchAsync(VectorOf(0), 9, BySecond(note => note.Number > 5)).SingleAsync()).Record.Key);

        Func<Task>[] changes =
        [
            () => reader.UpsertAsync(NoteOf(9)), () => reader.DeleteAsync("n1"), () => reader.DeleteWhereAsync(_ => true),
            () => reader.CompactAsync(), () => reader.TrainAsync(), () => reader.EnsureCollectionDeletedAsync(),
        ];
        await Assert.AllAsync(changes, change => Assert.ThrowsAsync<InvalidOperationException>(change));

        await notes.EnsureCollectionDeletedAsync();
        Assert.False(await reader.CollectionExistsAsync());
        await CreateNotes(1);
        Assert.Equal(1, await Count());

        ValueTask<int> Count() => reader.SearchAsync(VectorOf(0), 99, new() { Filter = note => note.Number >= 0 }).CountAsync();
    }

    [Fact]
    public async Task ReadOnlyStore_FindsNoRecordByAVectorThatItHasLost()
    {
        var notes = await Create<string, RichNote>(RichNotesOf(0, 3));
        byte[] earlier = LiveFile.Read(FileOf("vectors"));
        await notes.DeleteAsync("n0");
        await notes.UpsertAsync(RichNoteOf(1) with { Second = null });
        Reopen(new() { IsReadOnly = true }, () => File.WriteAllBytes(FileOf("vectors"), earlier));
        Assert.Equal("n2", (await RichNotes.SearchAsync(VectorOf(0), 9, BySecond()).SingleAsync()).Record.Key);
    }
}
