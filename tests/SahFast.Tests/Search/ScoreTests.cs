using SahFast.Hashing;
using SahFast.Reference;
using SahFast.Search;
using SahFast.Search.Segments;

namespace SahFast.Tests.Search;

[Trait(Category.Name, Category.Kernel)]
public class ScoreTests
{
    private static readonly HashModel[] Models =
        [TestVectors.Model(1, 3), TestVectors.Model(12, 16), TestVectors.Model(33, 37), TestVectors.Model(70, 72)];

    [Property]
    public void Asymmetric_AgreesWithTheInnerProduct(int seed)
    {
        var random = new Random(seed);
        HashModel model = Models[random.Next(Models.Length)];
        float[] query = TestVectors.Rows(random, 1, model.Dimension)[0];
        var outputs = new float[model.Bits];
        model.CreateEncoder().Project(query, outputs);
        AssertAgreesOnCodes(random, model, query, Score.Asymmetric, code => NaiveSearch.Asymmetric(outputs, code));
    }

    [Property(MaxTest = 20)]
    public void Hamming_IsSphericalForSphericalHashing(int seed)
    {
        var random = new Random(seed);
        HashModel model = TestVectors.Model(random.Next(2, 25), 24, HashMethod.Sph);
        float[] query = TestVectors.Rows(random, 1, model.Dimension)[0];
        var queryCode = new byte[model.CodeBytes];
        model.CreateEncoder().Encode(query, queryCode);
        AssertAgreesOnCodes(random, model, query, Score.Hamming, code => NaiveSearch.Spherical(queryCode, code));
    }

    [Property(MaxTest = 30)]
    public void Exact_RanksTheAsymmetricShortlistByEuclideanDistance(int seed)
    {
        var random = new Random(seed);
        HashModel model = Models[random.Next(Models.Length)];
        float[][] vectors = TestVectors.Rows(random, TestCodes.Count(random), model.Dimension);
        using var index = new HashIndex(model, keepVectors: true);
        index.Add(new ItemBatch { Vectors = vectors.Flat() });
        float[] query = TestVectors.Rows(random, 1, model.Dimension)[0];
        var distances = new float[vectors.Length];
        index.CreateSearcher().Distances(query, [], distances);
        Assert.All(vectors.Zip(distances), pair => Assert.Equal(NaiveSearch.Euclidean(query, pair.First), pair.Second, 2e-4));

        SearchOptions options = TestCodes.RandomOptions(random, distances[0]) with { Shortlist = random.Next(2) == 0 ? 50 : null };
        Hit[] shortlist = index.Find(query, options.Shortlist ?? 1000, options with { Score = Score.Asymmetric, Radius = null });
        foreach (int k in (int[])[10, options.Shortlist ?? 1000])
        {
            Hit[] expected = TestCodes.Nearest(shortlist.Select(hit => (hit.Id, (double)distances[hit.Id])), k, options);
            Assert.Equal(expected, index.Find(query, k, options, threads: random.Next(1, 3)));
        }
    }

    [Theory]
    [InlineData(1e-30f)]
    [InlineData(1f)]
    [InlineData(1e30f)]
    public void CompactVector_KeepsItsPrecisionAtAnyScale(float scale)
    {
        float[][] vectors = TestVectors.Rows(new Random(1), 2, 50, scale);
        var compact = new byte[CompactVector.Bytes(50)];
        CompactVector.Write(vectors[0], compact);
        Assert.Equal(1, CompactVector.Distance(compact, vectors[1]) / NaiveSearch.Euclidean(vectors[0], vectors[1]), 1e-4);
    }

    [Fact]
    public void Exact_FindsPixelsAtDistanceZeroAndReturnsMoreThanTheShortlistWhenAsked()
    {
        using var index = new HashIndex(Models[1], keepVectors: true);
        float[] pixels = [.. TestCodes.Uniform(1, 16 * 1200).Select(value => (float)value)];
        index.Add(new ItemBatch { Vectors = pixels });
        Hit[] hits = index.Find(pixels[112..128], 2000);
        Assert.Equal((1200, new Hit(7, 0)), (hits.Length, hits[0]));
        var kept = new float[16];
        Assert.True(index.TryGetVector(7, kept));
        Assert.Equal(pixels[112..128], kept);
    }

    [Theory]
    [InlineData(Score.Hamming, 1)]
    [InlineData(Score.Asymmetric, 1)]
    [InlineData(Score.Exact, 1)]
    [InlineData(Score.Exact, 20)]
    public void Search_AllocatesNothingOnceWarm(Score score, int batch)
    {
        using var folder = new TempFolder();
        using var index = new HashIndex(Models[2], keepVectors: true);
        float[] vectors = TestVectors.Rows(new Random(1), 2000, 37).Flat();
        index.Add(new ItemBatch { Vectors = vectors });
        index.BuildMultiIndex();
        index.Save(folder["a.sahx"]);
        index.Remove(5);
        IndexSearcher searcher = index.CreateSearcher();
        (Hit[] hits, int[] counts) = (new Hit[10 * batch], new int[batch]);
        var options = new SearchOptions { Score = score, Filter = id => id != 3 };
        searcher.Search(vectors.AsSpan(0, 37 * batch), 10, hits, counts, options);

        long before = GC.GetAllocatedBytesForCurrentThread();
        searcher.Search(vectors.AsSpan(37 * batch, 37 * batch), 10, hits, counts, options);
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    // Distances must match the reference within rounding; the search must then be exactly their ranking.
    private static void AssertAgreesOnCodes(Random random, HashModel model, float[] query, Score score, Func<byte[], double> reference)
    {
        byte[][] codes = TestCodes.Clustered(random, TestCodes.Count(random), model.Bits);
        using var index = new HashIndex(model);
        index.Add(new ItemBatch { Codes = codes.Flat() });
        var distances = new float[codes.Length];
        index.CreateSearcher().Distances(query, [], distances, score);
        Assert.All(codes.Select(reference).Zip(distances), pair => Assert.Equal(pair.First, pair.Second, 1e-6 * (1 + pair.First)));

        int k = random.Next(1, 300);
        SearchOptions options = TestCodes.RandomOptions(random, distances[0]) with { Score = score };
        Hit[] expected = TestCodes.Nearest(distances.Select((distance, id) => ((long)id, (double)distance)), k, options);
        Assert.Equal(expected, index.Find(query, k, options, threads: random.Next(1, 3)));
    }
}
