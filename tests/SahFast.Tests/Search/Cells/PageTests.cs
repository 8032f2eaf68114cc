using SahFast.Search;

namespace SahFast.Tests.Search.Cells;

public sealed class PageTests
{
    private const int Dimension = 20;
    private const int Items = 2500;
    private static readonly float[][] Queries = CellData.Rows(2, 20, Dimension);

    private static readonly HashIndex Index = HashIndex.Build(
        new ItemBatch { Vectors = CellData.Rows(1, Items, Dimension).Flat() }, Dimension, new() { Recall = 0.6, Bits = 16, Cells = 40 });

    [Theory]
    [InlineData(10, 10)]
    [InlineData(3, 7)]
    [InlineData(1, 1)]
    public void Pages_DoNotRepeat_AndABatchGivesTheSame(int first, int size)
    {
        IndexSearcher searcher = Index.CreateSearcher();
        List<long>[] seen = Array.ConvertAll(Queries, query => Index.Find(query, first).Select(hit => hit.Id).ToList());
        for (int skip = first; skip < first + (6 * size); skip += size)
        {
            var hits = new Hit[Queries.Length * size];
            searcher.Search(Queries.Flat(), size, hits, new int[Queries.Length], new SearchOptions { Skip = skip });
            Assert.Equal(Queries.SelectMany(query => Index.Find(query, size, new SearchOptions { Skip = skip })), hits);
            for (int query = 0; query < Queries.Length; query++)
            {
                seen[query].AddRange(hits.Skip(query * size).Take(size).Select(hit => hit.Id));
            }
        }

        Assert.All(seen, ids => Assert.Equal(first + (6 * size), ids.Distinct().Count()));
    }

    [Theory]
    [InlineData(90, 1, false)]
    [InlineData(7, 50, false)]
    [InlineData(125, 1, true)]
    public void PagesToTheEnd_LoseNothing(int size, int modulus, bool like)
    {
        IndexSearcher searcher = Index.CreateSearcher();
        List<long> seen = [];
        var page = new Hit[size];
        for (int count = size; count > 0;)
        {
            var options = new SearchOptions { Skip = seen.Count, Filter = modulus == 1 ? null : id => id % modulus == 0 };
            count = like ? searcher.SearchLike(0, page, options) : searcher.Search(Queries[0], page, options);
            seen.AddRange(page.Take(count).Select(hit => hit.Id));
        }

        Assert.Equal(Enumerable.Range(0, Items).Where(id => id % modulus == 0).Skip(like ? 1 : 0).Select(id => (long)id), seen.Order());
    }

    [Fact]
    public void PagesOfAnExactRanking_AreItsParts()
    {
        using var index = new HashIndex(8);
        index.Add(new ItemBatch { Codes = [.. Enumerable.Range(0, 256).Select(code => (byte)code)] });
        byte[] query = [5];
        Assert.Equal(index.Find(query, 50)[37..], index.Find(query, 13, new SearchOptions { Skip = 37 }));
        Assert.Empty(index.Find(query, 13, new SearchOptions { Skip = int.MaxValue }));
        Assert.Throws<ArgumentOutOfRangeException>(() => index.Find(query, 1, new SearchOptions { Skip = -1 }));
    }
}
