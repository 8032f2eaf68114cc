using System.Linq.Expressions;
using SahFast.Words;

namespace SahFast.VectorData.Tests;

public sealed class HybridTests : StoreTest
{
    [Fact]
    public async Task Words_LiftTheirRecords_UnderAnyFilter_ByEitherVector()
    {
        var notes = await Create<string, RichNote>(RichNotesOf(0, 60).Append(RichNoteOf(60) with { Text = "Part XR-200 \uD83D" }));
        foreach (var by in (Expression<Func<RichNote, object?>>[])[note => note.Vector, note => note.Second])
        {
            var all = await Search(new());
            Assert.Equal([7, 60], all[..2].Select(hit => hit.Record.Number).Order());
            Assert.Equal(all.Select(hit => hit.Score).OrderDescending(), all.Select(hit => hit.Score));
            Assert.Equal(all[2..].Select(hit => hit.Record), (await Search(new() { Skip = 2 }))[..8].Select(hit => hit.Record));
            Assert.Equal(2, (await Search(new() { ScoreThreshold = all[1].Score })).Count);
            Assert.Equal(7, (await Search(new() { Filter = note => note.Number < 60 }))[0].Record.Number);
            Assert.All(await Search(new() { Filter = note => note.Number % 7 == 1 }), hit => Assert.Equal(1, hit.Record.Number % 7));
            Assert.Empty(await Search(new() { Skip = int.MaxValue }));

            ValueTask<List<VectorSearchResult<RichNote>>> Search(HybridSearchOptions<RichNote> options)
            {
                options.VectorProperty = by;
                return notes.HybridSearchAsync(VectorOf(99), ["xr-200", "WORD7"], 10, options).ToListAsync();
            }
        }
    }

    [Fact]
    public async Task ExistingCollection_GainsWords_AndALanguage()
    {
        await Create<string, Note>(NotesOf(0, 20).Select(note => note with { Text = note.Number == 3 ? "running dogs" : "a cat" }));
        await Assert.ThrowsAsync<InvalidOperationException>(async () => await Notes.HybridSearchAsync(VectorOf(0), ["a"], 1).CountAsync());
        Reopen(new() { IsReadOnly = true });
        var keywords = Dynamic(
            new VectorStoreKeyProperty("Key", typeof(string)),
            new VectorStoreDataProperty("Text", typeof(string)) { IsFullTextIndexed = true },
            new VectorStoreVectorProperty("Vector", typeof(float[]), Dimension));
        await Assert.ThrowsAsync<InvalidOperationException>(
            async () => await keywords.HybridSearchAsync(VectorOf(0), ["a"], 1).CountAsync());

        Reopen();
        Assert.Equal((3, 0), (await Best("dogs"), await Best("dog")));
        await Notes.UpsertAsync(NoteOf(4) with { Text = "a heron" });
        Assert.Equal(4, await Best("heron"));
        Reopen(new() { Language = Language.English });
        Assert.Equal(3, await Best("dog"));

        async Task<int> Best(string word) =>
            (await RichNotes.HybridSearchAsync(VectorOf(0), [word], 1, new() { VectorProperty = note => note.Vector })
                .SingleAsync()).Record.Number;
    }
}
