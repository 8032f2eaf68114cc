using SahFast.Records;
using SahFast.Reference;
using SahFast.Search;
using SahFast.Tests.Words;
using SahFast.Words;

namespace SahFast.Tests.Search.Keywords;

/// <summary>Random records of text, kept beside an index so that its searches can be checked against the reference.</summary>
internal sealed class Library(int seed)
{
    public const int Dimension = 8;

    public Random Random { get; } = new(seed);

    public Dictionary<long, Book> Books { get; } = [];

    /// <summary>An index of Hamming codes, or one with cells.</summary>
    public static HashIndex NewIndex(bool hasCells) =>
        hasCells ? HashIndex.Create(Dimension, new RecallOptions { Recall = 0.9 }) : new HashIndex(bits: 8);

    /// <summary>A few words are in most texts and most are rare, as in a language.</summary>
    public string Text(int mostWords) => string.Join(
        ' ', Enumerable.Range(0, Random.Next(mostWords + 1)).Select(_ => Word((int)Math.Pow(2000, Random.NextDouble()))));

    public long[] SomeIds(int count, int below) => [.. Enumerable.Range(0, count).Select(_ => Random.NextInt64(below)).Distinct()];

    public void Put(HashIndex index, long[] ids)
    {
        Book[] books = Array.ConvertAll(ids, id => Books[id] = new Book(
            Random.Next(8) == 0 ? null : Text(Random.Next(200) == 0 ? 600 : 16), [Text(2), Text(2)], Random.Next(100)));
        index.Upsert(new ItemBatch
        {
            Ids = ids,
            Codes = index.Model is null ? new byte[ids.Length] : [],
            Vectors = index.Model is null ? [] : Vectors(ids.Length),
            Fields =
            [
                new FieldColumn("body", Array.ConvertAll(books, book => (FieldValue)book.Body)),
                new FieldColumn("tags", Array.ConvertAll(books, book => FieldValue.FromList(book.Tags))),
                new FieldColumn("shelf", Array.ConvertAll(books, book => (FieldValue)book.Shelf)),
            ],
        });
    }

    public float[] Vectors(int count) => [.. Enumerable.Range(0, count * Dimension).Select(_ => Random.NextSingle())];

    public void Remove(HashIndex index, long[] ids) => Assert.Equal(ids.Count(Books.Remove), index.Remove(ids));

    public void Rewrite(HashIndex index, long[] ids)
    {
        FieldValue[] bodies = Array.ConvertAll(ids, id => (FieldValue)(Books[id] = Books[id] with { Body = Text(16) }).Body);
        index.Apply(new IndexChange { UpdateIds = ids, UpdateFields = [new FieldColumn("body", bodies)] });
    }

    public Dictionary<long, double> Scores(string query, KeywordRules rules) => rules.Fields
        .SelectMany(field => NaiveKeywords.Bm25(
            Books.ToDictionary(book => book.Key, book => book.Value.WordsOf(field, rules.Language)),
            WordSplitterTests.Split(query, rules.Language)))
        .GroupBy(part => part.Key).ToDictionary(parts => parts.Key, parts => parts.Sum(part => part.Value));

    /// <summary>The hits are the best, to within the rounding of a float, and in the order of distance and id.</summary>
    public static void AssertBest(IEnumerable<KeyValuePair<long, double>> expected, int k, Hit[] hits)
    {
        Dictionary<long, double> scores = expected.ToDictionary();
        double[] best = [.. scores.Values.OrderDescending().Take(k)];
        Assert.Equal(best.Length, hits.DistinctBy(hit => hit.Id).Count());
        Assert.Equal(hits.OrderBy(hit => hit.Distance).ThenBy(hit => hit.Id), hits);
        foreach ((Hit hit, double score) in hits.Zip(best))
        {
            Assert.Equal(score, -hit.Distance, 1e-6 * (1 + score));
            Assert.Equal(scores[hit.Id], -hit.Distance, 1e-6 * (1 + score));
        }

        // Among equal scores, the lowest ids are taken.
        Assert.DoesNotContain(
            scores, other => other.Key < hits[^1].Id && other.Value == scores[hits[^1].Id] && !hits.Any(hit => hit.Id == other.Key));
    }

    public static Hit[] Search(
        HashIndex index, string words, int k = 10, SearchOptions options = default, KeywordOptions keywords = default)
    {
        var hits = new Hit[k];
        return hits[..new KeywordSearcher(index).Search(words, hits, options, keywords)];
    }

    // Many share a prefix, and some differ only by an ending that the stemmer cuts.
    private static string Word(int rank) =>
        (rank % 3 == 0 ? "international" : "") + $"{(char)('a' + (rank / 2 % 26))}o{(char)('a' + (rank / 52 % 26))}t"
        + (rank % 2 == 0 ? "s" : "");

    internal sealed record Book(string? Body, string[] Tags, long Shelf)
    {
        public string[] WordsOf(string field, Language language) =>
            [.. WordSplitterTests.Split(field == "body" ? Body ?? "" : string.Join(' ', Tags), language)];
    }
}
