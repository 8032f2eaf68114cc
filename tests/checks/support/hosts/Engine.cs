// The program of a new console project that has only the SahFast package.
using SahFast.Hashing;
using SahFast.Search;

const int Dimension = 96;
var random = new Random(1);
float[] vectors = [.. Enumerable.Range(0, 2000 * Dimension).Select(_ => random.NextSingle())];
using (var built = new HashIndex(Trainer.Train(vectors, Dimension, new TrainingOptions { Bits = 64 })))
{
    built.Add(new ItemBatch { Vectors = vectors });
    built.Save("vectors.sahx");
}

using var index = HashIndex.Open("vectors.sahx");
var hits = new Hit[3];
index.CreateSearcher().Search(vectors.AsSpan(1234 * Dimension, Dimension), hits);
Console.WriteLine($"{SahFast.Kernels.Tier} {hits[0].Id}");
