using System.Text;
using SahFast.Records;
using SahFast.Search;
using SahFast.Search.Segments;
using SahFast.Search.Segments.Postings;
using SahFast.Words;

namespace SahFast.Tests.Search.Keywords;

public sealed class KeywordPropertyTests : IDisposable
{
    private static readonly KeywordRules Both = new(["body", "tags"]);

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Property(MaxTest = 20)]
    public void Hits_AreThoseOfNaiveBm25_ThroughEveryKindOfChange(int seed, bool hasCells)
    {
        var library = new Library(seed);
        Random random = library.Random;
        string path = _folder[$"{Guid.NewGuid()}.sahx"];
        KeywordRules rules = Both;
        HashIndex index = Library.NewIndex(hasCells);
        index.Apply(new IndexChange { Keywords = rules });
        for (int step = 0; step < 14; step++)
        {
            switch (random.Next(9))
            {
                case 0 or 1:
                    library.Remove(index, library.SomeIds(random.Next(2) == 0 ? 3 : 600, 1500));
                    break;
                case 2:
                    library.Rewrite(index, [.. library.Books.Keys.Where(_ => random.Next(10) == 0)]);
                    break;
                case 3:
                    rules = new KeywordRules(random.GetItems(["body", "tags"], 2), (Language)random.Next(2));
                    index.Apply(new IndexChange { Keywords = rules });
                    break;
                case 4:
                    index.Compact();
                    break;
                case 5:
                    index.Save(path);
                    index.Dispose();
                    index = HashIndex.OpenForWriting(path);
                    break;
                default:
                    library.Put(index, library.SomeIds(1 << random.Next(11), 1500));
                    break;
            }

            Check(library, index, rules, queries: 2);
        }

        index.Dispose();
    }

    // Large enough for many windows, and for lists that are mostly skipped.
    [Fact]
    [Trait("Category", Category.Kernel)]
    public void Skipping_LosesNoHit()
    {
        var library = new Library(1);
        using HashIndex index = Library.NewIndex(hasCells: false);
        library.Put(index, library.SomeIds(25_000, 100_000));
        index.Apply(new IndexChange { Keywords = Both });
        library.Remove(index, library.SomeIds(2000, 100_000));
        Check(library, index, Both, queries: 2);
        for (int trial = 0; trial < 150; trial++)
        {
            (string query, int k) = (library.Text(12), 1 << library.Random.Next(6));
            Assert.Equal(Library.Search(index, query, library.Books.Count).Take(k), Library.Search(index, query, k));
        }
    }

    [Fact]
    public void Training_KeepsThePostings()
    {
        var library = new Library(2);
        using HashIndex index = Library.NewIndex(hasCells: true);
        index.Apply(new IndexChange { Keywords = Both });
        using var upkeep = new IndexUpkeep(index, new UpkeepOptions { Scheduler = null });
        library.Put(index, library.SomeIds(2 * SearchTuning.ExactItems, 100_000));
        object? model = index.Model;
        Hit[] before = Library.Search(index, "bot cots", options: new SearchOptions { Where = Filter.Less("shelf", 50) });
        upkeep.Train();
        Assert.NotSame(model, index.Model);
        Assert.Equal(before, Library.Search(index, "bot cots", options: new SearchOptions { Where = Filter.Less("shelf", 50) }));

        // Now that positions are not slots.
        KeywordRules stemmed = new(["body"], Language.English);
        index.Apply(new IndexChange { Keywords = stemmed });
        Check(library, index, stemmed, queries: 2);
    }

    [Fact]
    public async Task Rules_MayChangeWhileTheFileIsRewritten()
    {
        var library = new Library(4);
        KeywordRules rules = Both;
        using (HashIndex index = Library.NewIndex(hasCells: false))
        {
            library.Put(index, library.SomeIds(1500, 3000));
            index.Save(_folder["index"]);
            for (int round = 0; round < 6; round++)
            {
                Task rewrite = Task.Run(() => index.Rewrite());
                library.Put(index, library.SomeIds(50, 3000));
                index.Apply(new IndexChange { Keywords = rules = new KeywordRules(Both.Fields, (Language)(round % 2)) });
                await rewrite;
                Check(library, index, rules, queries: 1);
            }

            index.Save();
        }

        using var reopened = HashIndex.Open(_folder["index"]);
        Check(library, reopened, rules, queries: 1);
    }

    [Property(MaxTest = 5)]
    public void Shards_WithSummedStatistics_GiveTheSameBits(int seed)
    {
        var library = new Library(seed);
        using HashIndex whole = Library.NewIndex(hasCells: false);
        whole.Apply(new IndexChange { Keywords = Both });
        library.Put(whole, library.SomeIds(1000, 2000));
        library.Put(whole, library.SomeIds(100, 2000));
        string[] paths = [.. Enumerable.Range(0, 4).Select(shard => _folder[$"{shard}.sahx"])];
        whole.Split(paths, id => id < 100 ? 0 : 1 + (int)(id % 2));
        HashIndex[] shards = Array.ConvertAll(paths, HashIndex.Open);
        HashIndex.Merge(shards, _folder["merged.sahx"]);
        using var merged = HashIndex.Open(_folder["merged.sahx"]);
        for (int trial = 0; trial < 20; trial++)
        {
            string query = library.Text(8);
            long[] sum = shards.Select(shard => new KeywordSearcher(shard).Statistics(query))
                .Aggregate((left, right) => [.. left.Zip(right, (a, b) => a + b)]);
            IEnumerable<Hit> parts =
                shards.SelectMany(shard => Library.Search(shard, query, keywords: new KeywordOptions { Statistics = sum }));
            Assert.Equal(Library.Search(whole, query), parts.OrderBy(hit => hit.Distance).ThenBy(hit => hit.Id).Take(10));
            Assert.Equal(Library.Search(whole, query), Library.Search(merged, query));
        }

        Array.ForEach(shards, shard => shard.Dispose());
    }

    [Fact]
    public void Postings_AreTheSameBytes_WhenMadeInRunsOnDisk()
    {
        var library = new Library(3);
        byte[][] texts = [.. Enumerable.Range(0, 2000).Select(_ => Encoding.UTF8.GetBytes(library.Text(20)))];
        Assert.Equal(Build(int.MaxValue, null), Build(50_000, new Scratch("index", _folder["index"]) { HeapBytes = 1000 }));

        byte[] Build(int runBytes, Scratch? scratch)
        {
            var builder = new PostingsBuilder(texts.Length, Language.None, scratch) { RunBytes = runBytes };
            Array.ForEach([.. texts.Index()], text => builder.Add(text.Index, text.Item));
            FieldPostings postings = builder.Close();
            byte[] bytes = postings.Section.ReadAll().ToArray();
            GC.KeepAlive(postings);
            return bytes;
        }
    }

    [Property]
    public void Blocks_HoldNumbersOfEveryWidth(int seed)
    {
        var random = new Random(seed);
        (int slot, int mostGap, int mostCount) = (99, 1 << random.Next(25), 1 << random.Next(31));
        Posting[] postings = Array.ConvertAll(
            new int[random.Next(1, 65)], _ => new Posting(slot += 1 + random.Next(mostGap), 1 + random.Next(mostCount)));
        var bytes = new byte[PostingBlock.MaxBytes + PostingBlock.Slack];
        random.NextBytes(bytes);
        byte[] block = bytes[..(PostingBlock.Write(postings, 99, bytes) + PostingBlock.Slack)];
        var slots = new int[postings.Length];
        PostingBlock.ReadSlots(block, 99, slots);
        Assert.Equal(postings, slots.Select((read, at) => new Posting(read, PostingBlock.ReadCount(block, slots.Length, at))));
    }

    private static void Check(Library library, HashIndex index, KeywordRules rules, int queries)
    {
        for (int trial = 0; trial < queries; trial++)
        {
            (string query, int k) = (library.Text(trial % 2 == 0 ? 12 : 3), 1 << library.Random.Next(7));
            Dictionary<long, double> scores = library.Scores(query, rules);
            Library.AssertBest(scores, k, Library.Search(index, query, k));
            foreach (int share in library.Books.Count == 0 ? [] : (int[])[1, 60])
            {
                var where = new SearchOptions { Where = Filter.Less("shelf", share) };
                Library.AssertBest(scores.Where(item => library.Books[item.Key].Shelf < share), k, Library.Search(index, query, k, where));
                var allowed = new IdSet([.. library.Books.Keys.Where(_ => library.Random.Next(100) < share), -5]);
                SearchOptions all = new() { Allowed = allowed, Filter = id => id % 3 != 0, Where = Filter.Less("shelf", 90) };
                Library.AssertBest(
                    scores.Where(item => allowed.Contains(item.Key) && item.Key % 3 != 0 && library.Books[item.Key].Shelf < 90),
                    k,
                    Library.Search(index, query, k, all));
            }
        }
    }
}
