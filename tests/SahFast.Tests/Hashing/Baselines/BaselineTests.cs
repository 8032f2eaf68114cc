using System.Numerics.Tensors;
using SahFast.Evaluation;
using SahFast.Hashing;

namespace SahFast.Tests.Hashing.Baselines;

public class BaselineTests
{
    private const int Dimension = 23;

    public static TheoryData<HashMethod, int> Settings { get; } = new()
    {
        { HashMethod.Ba, 7 }, { HashMethod.Ba, 18 }, { HashMethod.Kmh, 7 }, { HashMethod.Kmh, 23 }, { HashMethod.Sph, 18 },
    };

    [Theory]
    [MemberData(nameof(Settings))]
    public void Train_GivesOneModelAtAnyThreadCount_ThatReloadsAndFindsClusters(HashMethod method, int bits)
    {
        float[] data = Clusters(2200);
        var options = new TrainingOptions { Method = method, Bits = bits, Iterations = 6 };
        HashModel model = Trainer.Train(data, Dimension, options), loaded = HashModel.FromBytes(model.ToBytes());
        Assert.Equal(model.ToBytes(), Trainer.Train(data, Dimension, options with { Threads = 3 }).ToBytes());
        Assert.Equal(model.ToBytes(), loaded.ToBytes());
        Assert.Equal(Encode(model, data), data.Chunk(Dimension).SelectMany(row => Encode(loaded, row)));
        Assert.InRange(ClusterPrecision(model, data), 0.6, 1);
    }

    [Theory]
    [MemberData(nameof(Settings))]
    public void Train_DoesNotMindScaleOffsetConstantColumnsOrRepeats(HashMethod method, int bits)
    {
        float[] data = Clusters(160);
        foreach (float scale in new[] { 1e-12f, 1e12f })
        {
            float[] awkward = [.. data.Select((_, at) => scale * (100 + Awkward(data, at)))];
            Assert.InRange(
                ClusterPrecision(Trainer.Train(awkward, Dimension, new TrainingOptions { Method = method, Bits = bits }), awkward), 0.5, 1);
        }

        // The second half of the rows repeats the first, and the columns from the eighth on are constant or repeat the first.
        static float Awkward(float[] data, int at) => (at % Dimension) switch
        {
            < 8 => data[at % (data.Length / 2)],
            < 16 => 0,
            _ => data[(at - (at % Dimension)) % (data.Length / 2)],
        };
    }

    [Theory]
    [MemberData(nameof(Settings))]
    public void Train_OnEqualRows_GivesThemOneCode(HashMethod method, int bits)
    {
        float[] data = [.. Enumerable.Repeat(3f, (bits + 1) * Dimension)];
        HashModel model = Trainer.Train(data, Dimension, new TrainingOptions { Method = method, Bits = bits });
        Assert.Single(Encode(model, data).Chunk(model.CodeBytes).Select(Convert.ToHexString).Distinct());
    }

    // Row r belongs to cluster r mod 8, so chance precision is an eighth.
    private static float[] Clusters(int count)
    {
        var random = new SeededRandom(7);
        float[] centres = random.Gaussian(8, Dimension).Data;
        return [.. random.Gaussian(count, Dimension).Data.Select((noise, at) => centres[at % centres.Length] + (0.2f * noise))];
    }

    private static byte[] Encode(HashModel model, float[] data)
    {
        var codes = new byte[data.Length / Dimension * model.CodeBytes];
        model.CreateEncoder().Encode(data, codes);
        return codes;
    }

    private static double ClusterPrecision(HashModel model, float[] data)
    {
        byte[][] codes = [.. Encode(model, data).Chunk(model.CodeBytes).Take(160)];
        return Scoreboard.Evaluate(
            Protocols.Labels([.. codes.Select((_, row) => $"{row % 8}")]),
            codes.Length,
            (query, distances, _) =>
                Array.ConvertAll(codes, code => (float)TensorPrimitives.HammingBitDistance<byte>(code, codes[query])).CopyTo(distances),
            new Measures(),
            new Workers(1)).MeanAveragePrecision;
    }
}
