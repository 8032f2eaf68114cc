using SahFast.Hashing;
using SahFast.Search;

namespace SahFast.Benchmarks.Vectors;

/// <summary>The recall of codes alone, and what an item adds to the file of an empty index.</summary>
internal sealed record CodeQuality(double Recall, double BytesPerItem)
{
    public const int Cells = 256;
    public const int Seeds = 3;

    /// <summary>The mean over the seeds, for each score.</summary>
    public static CodeQuality[] OfOurs(VectorSet set, HashMethod method, int bits, params Score[] scores) =>
        Cache.Engine.Value<CodeQuality[]>($"{set.Name}-{method}-{bits}", () =>
        {
            CodeQuality[][] seeds = [.. Enumerable.Range(0, Seeds).Select(seed => OfOneSeed(set, method, bits, seed, scores))];
            return
            [
                .. scores.Select((_, at) =>
                    new CodeQuality(seeds.Average(seed => seed[at].Recall), seeds.Average(seed => seed[at].BytesPerItem))),
            ];
        });

    public static CodeQuality OfFaiss(VectorSet set, string factoryString) => Cache.Shared.Value($"{set.Name}-{factoryString}", () =>
    {
        using var folder = new ScratchFolder();
        var faiss = Faiss.Create(set.Dimension, factoryString);
        using var search = new FaissVectorSearch(set, faiss);
        faiss.Train(set.Rows(new SeededRandom(0).Sample(set.Count, FaissQuantizers.TrainingRows)));
        faiss.Save(folder["empty"]);
        faiss.Add(set.Items);
        faiss.Save(folder["full"]);
        search.Use(new Effort(Cells));
        return Measure(search, folder);
    });

    private static CodeQuality Measure(VectorSearch search, ScratchFolder folder)
    {
        search.SearchAll(VectorSearch.InOneBatch);
        double bytes = new FileInfo(folder["full"]).Length - new FileInfo(folder["empty"]).Length;
        return new CodeQuality(search.Recall, bytes / search.Set.Count);
    }

    private static CodeQuality[] OfOneSeed(VectorSet set, HashMethod method, int bits, int seed, Score[] scores)
    {
        int threads = Environment.ProcessorCount;
        bool hasCells = method == HashMethod.Rbq;
        var options = new TrainingOptions { Method = method, Bits = bits, Cells = hasCells ? Cells : null, Seed = seed, Threads = threads };
        using var folder = new ScratchFolder();
        HashModel model = Trainer.Train(set.Items, set.Dimension, options);
        using var empty = new HashIndex(model);
        empty.Save(folder["empty"]);
        using var search = new OurSearch(set, new HashIndex(model), threads);
        search.Index.Add(new ItemBatch { Vectors = set.Items, Threads = threads });
        search.Index.Save(folder["full"]);
        return Array.ConvertAll(scores, score =>
        {
            search.Options = new SearchOptions { Score = score, Probes = hasCells ? SearchOptions.AllProbes : null };
            return Measure(search, folder);
        });
    }
}
