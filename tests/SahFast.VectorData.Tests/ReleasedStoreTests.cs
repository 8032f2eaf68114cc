using System.IO.Compression;
using SahFast.Search;

namespace SahFast.VectorData.Tests;

/// <summary>
/// A store of format 1. "notes" has the examples, after a replacement and a deletion. "trained" has a trained index, records without
/// a vector, and deletions. "no vectors" gained a property after its first record.
/// </summary>
public sealed class ReleasedStoreTests : StoreTest
{
    public ReleasedStoreTests() => ZipFile.ExtractToDirectory(Path.Combine(AppContext.BaseDirectory, "Stored", "format-1.zip"), Folder);

    private SahFastCollection<string, Note> Trained => Store.GetCollection<string, Note>("trained");

    [Fact]
    public async Task Format1_OpensWhole_AndAgain()
    {
        for (int run = 0; run < 2; run++, Reopen())
        {
            await AssertIsWhole();
        }
    }

    [Fact]
    public async Task Conversion_LeavesOneFileForOneVector_AndTrainsAgain()
    {
        await Trained.TrainAsync();
        using var index = HashIndex.Open(Assert.Single(Directory.GetFiles(Folder, "trained*.sahx")));
        Assert.True(index.Model!.TrainingSamples > 0);
    }

    [Fact]
    public async Task ConversionThatFailsOrIsCutOff_LosesNothing()
    {
        string records = Directory.GetFiles(Folder, "trained*.records.sahx").Single();
        string draft = records.Replace(".records.", ".draft.", StringComparison.Ordinal);
        byte[] before = File.ReadAllBytes(records);
        var wrongKey = Store.GetDynamicCollection("trained", new() { Properties = [new VectorStoreKeyProperty("Key", typeof(int))] });
        await Assert.ThrowsAsync<VectorStoreException>(() => wrongKey.GetAsync(1));
        Directory.CreateDirectory(draft);
        await Assert.ThrowsAsync<VectorStoreException>(() => Trained.GetAsync("n1"));
        Assert.Equal(before, File.ReadAllBytes(records));

        Directory.Delete(draft);
        File.WriteAllBytes(draft, before[..5000]);
        await AssertIsWhole();
        Assert.False(File.Exists(draft));
    }

    [Fact]
    public async Task ReadOnlyStore_ConvertsNothing_ButBacksUp()
    {
        Reopen(new() { IsReadOnly = true });
        Assert.Contains("format 1", (await Assert.ThrowsAsync<VectorStoreException>(() => Trained.GetAsync("n1"))).Message);
        await Store.BackupAsync(Folder + "-copy");
        Reopen(meanwhile: () =>
        {
            Directory.Delete(Folder, recursive: true);
            Directory.Move(Folder + "-copy", Folder);
        });
        await AssertIsWhole();
    }

    private static Note StoredNote(int n) => new()
    {
        Key = $"n{n}",
        Number = n,
        Text = n % 3 == 0 ? null : $"word{n % 7}",
        Vector = n % 100 == 1 ? null : [1, n % 3, n / 3 % 3, n / 9 % 3, n / 27 % 3, n / 81 % 3, n / 243 % 3, n / 729],
    };

    private async Task AssertIsWhole()
    {
        Assert.Equal(["no vectors", "notes", "trained"], await Store.ListCollectionNamesAsync().ToListAsync());
        await AssertHoldsTheExamples();
        Assert.Equal(3, await Store.GetCollection<Guid, Everything>("notes").GetAsync(_ => true, 9).CountAsync());

        Note[] expected = [.. Enumerable.Range(0, 2100).Where(n => n % 50 != 0).Select(StoredNote)];
        Note[] read = await Trained.GetAsync(_ => true, int.MaxValue, new() { IncludeVectors = true }).ToArrayAsync();
        Assert.Equal(expected.Select(note => note with { Vector = null }), read.Select(note => note with { Vector = null }));
        Assert.Equal(expected.Select(note => note.Vector), read.Select(note => note.Vector));
        Assert.Equal(expected.Count(note => note.Vector is not null), await Trained.SearchAsync(VectorOf(0), 9999).CountAsync());
        var hits = Trained.SearchAsync(StoredNote(1234).Vector!, 1, new() { Filter = note => note.Text == "word2" });
        Assert.Equal("n1234", (await hits.SingleAsync()).Record.Key);

        var rank = new VectorStoreDataProperty("Rank", typeof(int)) { StorageName = "added: later" };
        var plain = Store.GetDynamicCollection("no vectors", new() { Properties = [new VectorStoreKeyProperty("Id", typeof(long)), rank] });
        Assert.Equal(-1L, (await plain.GetAsync(r => (int)r["Rank"]! == 0, 9).SingleAsync())["Id"]);
        Assert.Equal(5, (await plain.GetAsync(2))!["Rank"]);
    }
}
