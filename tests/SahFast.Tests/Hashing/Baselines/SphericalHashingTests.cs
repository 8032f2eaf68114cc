using SahFast.Hashing;
using SahFast.Hashing.Baselines.Sph;
using SahFast.LinearAlgebra;

namespace SahFast.Tests.Hashing.Baselines;

public class SphericalHashingTests
{
    [Property]
    public void Median_IsThatOfTheSortedValues(sbyte first, sbyte[] rest)
    {
        float[] values = [first / 4, .. rest.Select(value => (float)(value / 4))], sorted = [.. values.Order()];
        Assert.Equal((sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2, Median.Of(values));
    }

    [Fact]
    public void SphereHasher_GivesTheRadiusLessTheDistance()
    {
        var hasher = new SphereHasher(new Matrix<float>([0, 0, 3, 3], 2, 2), [2, 4], mean: [10, 10], scale: 0.5f);
        float[] outputs = new float[2], scratch = [];
        hasher.Project([16, 18], outputs, ref scratch);
        Assert.Equal([2 - 5, 4 - 1], outputs);
    }

    [Fact]
    public void Train_PutsHalfInEachSphereAndAboutAQuarterInEachTwo()
    {
        const int Count = 1000, Bits = 8;
        float[] data = new SeededRandom(5).Gaussian(Count, 16).Data, outputs = new float[Count * Bits];
        Trainer.Train(data, 16, new TrainingOptions { Method = HashMethod.Sph, Bits = Bits }).CreateEncoder().Project(data, outputs);
        int Inside(int a, int b) => outputs.Chunk(Bits).Count(row => row[a] >= 0 && row[b] >= 0);
        Assert.All(Enumerable.Range(0, Bits), bit => Assert.Equal(Count / 2, Inside(bit, bit)));
        Assert.InRange(Enumerable.Range(0, Bits).SelectMany(a => Enumerable.Range(0, a).Select(b => Inside(a, b))).Average(), 225, 275);
    }
}
