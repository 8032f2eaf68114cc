using SahFast.Records;
using SahFast.Reference;
using SahFast.Search;
using SahFast.Words;

namespace SahFast.Tests.Search.Keywords;

public sealed class KeywordSearcherTests
{
    private static readonly KeywordRules Body = new(["body"]);

    [Theory]
    [InlineData("XR-200", 2)]
    [InlineData("xr200", 2)]
    [InlineData("0X80070057", 3)]
    [InlineData("東京", 4)]
    [InlineData("猫", 5)]
    [InlineData("\"ZURICH\" AND (NOT* body:", 6)]
    public void CodesAndNames_AreFoundFirst(string query, long id)
    {
        using HashIndex index = Of(
            "XR-300 200", "200 xr", "the pump XR-200 leaks", "error 0x80070057.", "東京都に住む", "京都の猫が東にいる", "Zürich");
        Assert.Equal(id, Library.Search(index, query)[0].Id);
    }

    [Fact]
    public void QueriesWithoutKnownWords_FindNothing()
    {
        using HashIndex index = Of("a b", "", null);
        Assert.All(["", " ?! ", "c", "\ud800"], query => Assert.Empty(Library.Search(index, query)));
        Assert.Empty(Library.Search(index, "a", k: 0));
    }

    [Fact]
    public void Fields_CanBeSearchedApart()
    {
        var library = new Library(1);
        using HashIndex index = Library.NewIndex(hasCells: false);
        library.Put(index, library.SomeIds(300, 1000));
        index.Apply(new IndexChange { Keywords = new KeywordRules(["tags", "body", "later"]) });
        Hit[] hits = Library.Search(index, "bot cots", keywords: new KeywordOptions { Fields = ["tags", "later", "tags"] });
        Library.AssertBest(library.Scores("bot cots", new KeywordRules(["tags"])), 10, hits);
    }

    [Fact]
    public void PagesAndSnapshots_Hold()
    {
        using HashIndex index = Of("a", "a b", "a b c", "a", "b");
        using IndexSnapshot snapshot = index.Snapshot();
        Hit[] all = Library.Search(index, "a");
        Assert.Equal([0, 3, 1, 2], all.Select(hit => hit.Id));
        Assert.Equal(all[1..3], Library.Search(index, "a", 2, new SearchOptions { Skip = 1 }));
        Assert.Empty(Library.Search(index, "a", 2, new SearchOptions { Skip = int.MaxValue }));
        index.Apply(new IndexChange { RemoveIds = [0], Keywords = KeywordRules.None });
        Assert.Equal(all, Library.Search(index, "a", options: new SearchOptions { Snapshot = snapshot }));
        Assert.Equal(Body, snapshot.Keywords);
        Assert.Contains("no keywords", Assert.Throws<ArgumentException>(() => Library.Search(index, "a")).Message);
    }

    [Fact]
    public void Rules_AreSaved_AlsoWithoutItems_AndReachAReader()
    {
        using var folder = new TempFolder();
        using var index = new HashIndex(bits: 8);
        var rules = new KeywordRules(["body"], Language.English);
        index.Apply(new IndexChange { Keywords = rules });
        index.Save(folder["index"]);
        using var reader = HashIndex.Open(folder["index"]);
        using (IndexSnapshot snapshot = reader.Snapshot())
        {
            Assert.Equal(rules, snapshot.Keywords);
        }

        index.Add(new ItemBatch { Codes = [0], Fields = [new FieldColumn("body", new FieldValue[] { "running dogs" })] });
        index.Save();
        reader.Refresh();
        Assert.Single(Library.Search(reader, "run"));
        index.Apply(new IndexChange { Keywords = Body });
        index.Save();
        reader.Refresh();
        Assert.Empty(Library.Search(reader, "run"));
        Assert.Single(Library.Search(reader, "running"));
        reader.Verify();
    }

    [Fact]
    public void WrongOptions_AreRefused_AndChangeNothing()
    {
        using HashIndex index = Of("a b");
        KeywordOptions[] wrong =
        [
            new() { Fields = ["title"] }, new() { Weight = float.NaN }, new() { Weight = 1.5f }, new() { Candidates = 0 },
            new() { Fusion = (Fusion)2 }, new() { Statistics = new long[] { 1, 2 } }, new() { Statistics = new long[] { 1, 2, 5 } },
        ];
        Assert.All(wrong, options => Assert.Throws<ArgumentException>(() => Library.Search(index, "a", keywords: options)));
        Assert.Throws<FilterException>(() => Library.Search(index, "c", options: new SearchOptions { Where = Filter.Less("year", 1) }));

        index.Apply(new IndexChange { Declare = [new("year", FieldType.Integer)], Keywords = new KeywordRules(["body", "later"]) });
        var numbers = new KeywordRules(["year"]);
        Assert.Contains("'year'", Assert.Throws<ArgumentException>(() => index.Apply(new IndexChange { Keywords = numbers })).Message);
        Assert.Throws<ArgumentException>(
            () => index.Add(new ItemBatch { Codes = [0], Fields = [new FieldColumn("later", new FieldValue[] { 7 })] }));
        Assert.Single(Library.Search(index, "a"));
    }

    [Fact]
    public void ASearcher_SurvivesAFilterThatThrows_AndAllocatesNothingOnceWarm()
    {
        using HashIndex index = Of("a b", "a", "b c");
        var searcher = new KeywordSearcher(index);
        var hits = new Hit[2];
        Assert.Throws<InvalidOperationException>(
            () => searcher.Search("a", hits, new SearchOptions { Filter = _ => searcher.Search("a", hits) > 0 }));
        Assert.Equal(Library.Search(index, "a b", 2), hits[..searcher.Search("a b", hits)]);
        long before = GC.GetAllocatedBytesForCurrentThread();
        searcher.Search("b a", hits);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void HugeRecordsWordsAndQueries_AreServedUpToTheirLimits()
    {
        string word = new('w', 1 << 20);
        string many = string.Join(' ', Enumerable.Range(0, 10_000));
        using HashIndex index = Of(string.Concat(Enumerable.Repeat("spam ", ((16 << 20) / 5) - 1)) + "eggs", word, many, "7 spam");
        Assert.Equal([0], Library.Search(index, "eggs").Select(hit => hit.Id));
        Assert.Equal([0, 3], Library.Search(index, "spam").Select(hit => hit.Id));
        Assert.Equal([1], Library.Search(index, word).Select(hit => hit.Id));
        Assert.Equal([2, 3], Library.Search(index, many).Select(hit => hit.Id));
        string most = string.Concat(Enumerable.Repeat("7 ", KeywordSearcher.MaxQueryWords));
        Assert.Equal(2, Library.Search(index, most).Length);
        Assert.Contains("65536", Assert.Throws<ArgumentException>(() => Library.Search(index, most + "8")).Message);
    }

    [Property(MaxTest = 15)]
    public void Hybrid_IsTheReciprocalRanksOfItsHalves(int seed)
    {
        var library = new Library(seed);
        using HashIndex index = Library.NewIndex(hasCells: true);
        index.Apply(new IndexChange { Keywords = Body });
        library.Put(index, library.SomeIds(400, 1000));
        (string words, float[] vector, float weight) = (library.Text(4), library.Vectors(1), library.Random.Next(5) / 4f);
        var options = new SearchOptions { Where = Filter.Less("shelf", 70) };
        var keywords = new KeywordOptions { Weight = weight, Candidates = 30 };
        Hit[] byWords = Library.Search(index, words, 30, options);
        var byVector = new Hit[30];
        index.CreateSearcher().Search(vector, byVector, options);

        Dictionary<long, double> expected = library.Books.Keys.ToDictionary(
            id => id, id => (weight * Part(byWords, id)) + ((1 - weight) * Part(byVector, id)));
        var hits = new Hit[12];
        hits = hits[..new KeywordSearcher(index).SearchHybrid(words, vector, hits, options, keywords)];
        Library.AssertBest(expected.Where(item => item.Value > 0), 12, hits);
        var fused = new Hit[12];
        Assert.Equal(hits, fused[..KeywordSearcher.Fuse(byWords, byVector, fused, keywords)]);
        int count = new KeywordSearcher(index).SearchHybrid(words, vector, fused.AsSpan(0, 5), options with { Skip = 7 }, keywords);
        Assert.Equal(hits.Skip(7), fused[..count]);

        static double Part(Hit[] ranking, long id) =>
            NaiveKeywords.ReciprocalRank(ranking.ToDictionary(hit => hit.Id, hit => hit.Distance), id);
    }

    [Fact]
    public void RelativeScores_RunFromTheBestToNothing()
    {
        var hits = new Hit[5];
        var options = new KeywordOptions { Fusion = Fusion.RelativeScore, Weight = 0.75f };
        int count = KeywordSearcher.Fuse([new(1, -8), new(2, -2)], [new(2, 1), new(3, 2), new(4, 3)], hits, options);
        Assert.Equal([new(1, -0.75f), new(2, -0.4375f), new(3, -0.125f), new Hit(4, 0)], hits[..count]);
        Assert.Equal([new Hit(3, -0.25f)], hits[..KeywordSearcher.Fuse([], [new(3, 2)], hits, options)]);
    }

    private static HashIndex Of(params string?[] texts)
    {
        var index = new HashIndex(bits: 8);
        FieldColumn[] fields = [new FieldColumn("body", Array.ConvertAll(texts, text => (FieldValue)text))];
        index.Apply(new IndexChange { Keywords = Body, Put = new ItemBatch { Codes = new byte[texts.Length], Fields = fields } });
        return index;
    }
}
