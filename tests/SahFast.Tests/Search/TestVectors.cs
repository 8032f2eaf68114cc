using SahFast.Hashing;

namespace SahFast.Tests.Search;

internal static class TestVectors
{
    public static float[][] Rows(Random random, int count, int dimension, float scale = 1) =>
        [.. Enumerable.Range(0, count)
            .Select(_ => Enumerable.Range(0, dimension).Select(_ => scale * (random.NextSingle() - 0.3f)).ToArray())];

    public static HashModel Model(int bits, int dimension, HashMethod method = HashMethod.Itq, long seed = 0) => Trainer.Train(
        Rows(new Random(1), 100 + (2 * dimension), dimension).Flat(),
        dimension,
        new TrainingOptions { Method = method, Bits = bits, Iterations = 1, Seed = seed });
}
