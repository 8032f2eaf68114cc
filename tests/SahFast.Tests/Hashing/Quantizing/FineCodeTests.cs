using SahFast.Evaluation;
using SahFast.Hashing;
using SahFast.Hashing.Quantizing;
using SahFast.LinearAlgebra;

namespace SahFast.Tests.Hashing.Quantizing;

[Trait(Category.Name, Category.Kernel)]
public class FineCodeTests
{
    private const int Depth = 24;

    [Property(MaxTest = 40)]
    public void Levels_DecodeToWhatTheEncoderChose(int seed)
    {
        var random = new SeededRandom(seed);
        int[] depths = [.. Enumerable.Range(0, 1 + random.Next(6)).Select(_ => 1 + random.Next(FineLevels.MaxDepth)).OrderDescending()];
        var levels = new FineLevels(depths, [.. depths.Select(_ => 1f)], [.. depths.Select(depth => 3f / (1 << depth))]);
        float[] values = Synthetic.Gaussian(1, levels.Axes, random, scale: (float)Math.Pow(10, random.Next(60) - 30)).Data;
        var code = new byte[levels.Bytes];
        var decoded = new float[levels.Axes];
        levels.Encode(values, code, new FineLevels.Scratch());
        levels.Decode(code, decoded);
        Assert.Equal(values, decoded);
        Assert.All(decoded, value => Assert.True(float.IsFinite(value)));
    }

    // The least errors of rounding normal values to even steps (Max, 1960).
    [Theory]
    [InlineData(1, 0.3634)]
    [InlineData(2, 0.1188)]
    [InlineData(3, 0.03744)]
    [InlineData(4, 0.01154)]
    public void TheTrellis_BeatsRounding(int depth, double roundingError)
    {
        int[] depths = [.. Enumerable.Repeat(depth, 500)];
        var levels = new FineLevels(depths, [.. depths.Select(_ => 1f)], [.. depths.Select(_ => (1.3f + (0.36f * depth)) / (1 << depth))]);
        float[] values = Synthetic.Gaussian(1, levels.Axes, new SeededRandom(1)).Data, rounded = [.. values];
        levels.Encode(rounded, [], new FineLevels.Scratch());
        Assert.InRange(Lengths.SquaredDistance(values, rounded) / values.Length, Math.Pow(4, -depth), 0.92 * roundingError);
    }

    [Theory]
    [InlineData(Metric.Euclidean, 40)]
    [InlineData(Metric.Cosine, 21)]
    [InlineData(Metric.Dot, 5)]
    public void AFinerCode_RebuildsItsVector_AndSurvivesItsFile(Metric metric, int dimension)
    {
        Matrix<float> items = Synthetic.Vectors(900, dimension, new SeededRandom(2));
        HashModel model = Refined(items, metric, loss: 0.02, threads: 1), loaded = HashModel.FromBytes(model.ToBytes());
        Assert.Equal(model.ToBytes(), Refined(items, metric, loss: 0.02, threads: 3).ToBytes());
        Assert.Equal(model.ToBytes(), loaded.ToBytes());
        byte[][] records = model.RecordsOf(items.Data);
        Assert.Equal(records[..110], items.Data.Chunk(dimension).Take(110).Select(row => loaded.RecordsOf(row)[0]));

        Quantizer quantizer = loaded.Quantizer!;
        double error = records.Index().Average(record =>
        {
            float[] decoded = new float[dimension], exact = new float[dimension];
            quantizer.Decode(record.Item, decoded);
            quantizer.ToWorking(decoded, decoded);
            quantizer.ToWorking(items.Row(record.Index), exact);
            return Lengths.SquaredDistance(decoded, exact);
        });
        Assert.InRange(error, 0, quantizer.Error / 4);
        Assert.InRange(quantizer.Fine!.Loss, 0, 0.02);
    }

    [Fact]
    public void ASmallerLoss_TakesALongerCode()
    {
        Matrix<float> items = Synthetic.Vectors(900, 40, new SeededRandom(3));
        Assert.True(Refined(items, Metric.Euclidean, 0.08, 1).RecordBytes + 4 < Refined(items, Metric.Euclidean, 0.01, 1).RecordBytes);
    }

    private static HashModel Refined(Matrix<float> items, Metric metric, double loss, int threads)
    {
        var options = new TrainingOptions { Method = HashMethod.Rbq, Bits = 12, Metric = metric, Iterations = 1 };
        HashModel model = Trainer.Train(items.Data, items.Columns, options);
        Matrix<float> queries = items.Select(RowSelection.Evenly(items.Rows, 60));
        var workspace = new Workspace(threads);
        var truth = new TrueNeighbours(queries, metric, Depth + 1, workspace);
        truth.Observe(items.Data, [.. Enumerable.Range(0, items.Rows).Select(row => (long)row)]);
        int[] rows = [.. Enumerable.Range(0, queries.Rows).SelectMany(query => truth.Of(query)[1..].ToArray()).Select(hit => (int)hit.Id)];
        var neighbourhoods = new Neighbourhoods(queries, items.Select(rows), [[.. Enumerable.Range(0, queries.Rows)]]);
        return model.With(new FineTraining(model.Quantizer!, items, neighbourhoods, workspace).Shortest(loss)!);
    }
}
