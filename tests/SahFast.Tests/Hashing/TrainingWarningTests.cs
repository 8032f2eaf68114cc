using SahFast.Hashing;
using SahFast.LinearAlgebra;

namespace SahFast.Tests.Hashing;

public class TrainingWarningTests
{
    [Theory]
    [InlineData(HashMethod.Rba)]
    [InlineData(HashMethod.Itq)]
    [InlineData(HashMethod.Ba)]
    [InlineData(HashMethod.Kmh)]
    [InlineData(HashMethod.Sph)]
    [InlineData(HashMethod.Rbq)]
    public void AHugeRow_IsNamedAndChangesNothing(HashMethod method)
    {
        float[] clean = Synthetic.Vectors(300, 12, new SeededRandom(1)).Data;
        var options = new TrainingOptions { Method = method, Bits = 8, Iterations = 2 };
        HashModel expected = Trainer.Train(clean, 12, options);
        float[] dirty = [.. clean[..(17 * 12)], .. clean[..12].Select(value => 1000 * value), .. clean[(17 * 12)..]];
        HashModel model = Trainer.Train(dirty, 12, options);
        Assert.Empty(expected.TrainingWarnings);
        Assert.StartsWith("row 17 (counted from 0)", Assert.Single(model.TrainingWarnings), StringComparison.Ordinal);
        Assert.Equal(expected.ToBytes(), model.ToBytes());
    }

    [Theory]
    [InlineData(500, 50, 48)]
    [InlineData(40, 128, 32)]
    [InlineData(100, 3, 3)]
    [InlineData(100, 70, 64)]
    public void UnsetBits_FitTheData(int rows, int dimension, int bits)
    {
        Matrix<float> x = Synthetic.Vectors(rows, dimension, new SeededRandom(2));
        Assert.Equal(bits, Trainer.Train(x.Data, dimension, new TrainingOptions()).Bits);
    }

    [Fact]
    public void CodesThatAreAlike_AreWarnedOf()
    {
        var sets = new FeatureSets(Synthetic.Sets(60, 8, new SeededRandom(1)), 8);
        Assert.Contains("nearly all alike", Assert.Single(Trainer.Train(sets, new() { Bits = 5, Paper = true }).TrainingWarnings));
        Assert.Empty(Trainer.Train(sets, new() { Bits = 5 }).TrainingWarnings);
    }
}
