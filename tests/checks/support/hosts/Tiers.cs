// Prints its kernel tier, then results that no tier may change.
using SahFast.Hashing;
using SahFast.Search;

const int Items = 20_000;
const int Queries = 16;
const int K = 10;
const int Dimension = 96;

Console.WriteLine(SahFast.Kernels.Tier);
var random = new Random(1);
var hits = new Hit[Queries * K];
var counts = new int[Queries];
foreach (int bits in (int[])[64, 256, 1024])
{
    var codes = new byte[Items * bits / 8];
    var queries = new byte[Queries * bits / 8];
    random.NextBytes(codes);
    random.NextBytes(queries);
    using var index = new HashIndex(bits);
    index.Add(new ItemBatch { Codes = codes });
    IndexSearcher searcher = index.CreateSearcher(1);
    foreach (int batch in (int[])[Queries, 1])
    {
        searcher.Search(queries.AsSpan(0, batch * bits / 8), K, hits, counts.AsSpan(0, batch));
        Console.WriteLine(string.Join(' ', hits.Take(batch * K).Select(hit => $"{hit.Id}:{hit.Distance}")));
    }
}

// Tiers may round a model differently, but under any of them a vector is nearest to itself.
float[] vectors = [.. Enumerable.Range(0, 2000 * Dimension).Select(_ => random.NextSingle())];
using var trained = new HashIndex(Trainer.Train(vectors, Dimension, new TrainingOptions { Bits = 64 }));
trained.Add(new ItemBatch { Vectors = vectors });
trained.CreateSearcher().Search(vectors.AsSpan(1234 * Dimension, Dimension), hits);
Console.WriteLine(hits[0].Id);
