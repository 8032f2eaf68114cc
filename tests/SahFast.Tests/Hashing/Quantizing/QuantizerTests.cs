using SahFast.Hashing;
using SahFast.Hashing.Quantizing;
using SahFast.LinearAlgebra;
using SahFast.Reference;

namespace SahFast.Tests.Hashing.Quantizing;

public class QuantizerTests
{
    private const int Dimension = 8;
    private static readonly TrainingOptions Quick = new() { Method = HashMethod.Rbq, Bits = 32, Iterations = 3 };

    [Property(MaxTest = 12)]
    [Trait(Category.Name, Category.Kernel)]
    public void Terms_GiveTheDistanceToTheDecodedPoint(int seed, Metric metric)
    {
        var random = new SeededRandom(seed);
        Matrix<float> x = Synthetic.Vectors(20 + random.Next(100), 2 + random.Next(20), random);
        Quantizer trained = Trainer.Train(x.Data, x.Columns, Quick with { Bits = 1 + random.Next(40), Metric = metric }).Quantizer!;

        // These are the plain decoded distance, but for the rounding of s, which the constant allows for.
        Quantizer quantizer = trained with { Correction = new Correction(Stretch: 0, Pull: 0.5f, Shrink: 0) };
        var model = HashModel.Trained(new ModelOrigin(HashMethod.Rbq, x.Rows, null), quantizer, null);
        float[] query = Synthetic.Vectors(1, x.Columns, random).Data;
        double[] u = quantizer.Working(query);
        foreach ((byte[] record, float[] vector) in model.RecordsOf(x.Data).Zip(x.Data.Chunk(x.Columns)).Take(10))
        {
            double[] m = quantizer.Centroids.Row(NaiveQuantizer.Cell(record)).ToArray().ToDouble();
            double[] d = NaiveQuantizer.Decode(NaiveQuantizer.Signs(record, model.Bits), model.Decoder.Weights.Data, model.Decoder.Bias);
            double s = NaiveQuantizer.ItemScale(record);
            double[] point = Dense.Combine(1, m, s, d);
            double[] missed = Dense.Combine(1, quantizer.Working(vector), -1, point);
            double[] offset = Dense.Combine(1, u, -1, point);
            double expected = metric == Metric.Dot ? -Dot(u, point) : Math.Max(0, Dot(offset, offset) + (s * Dot(d, missed)));
            double distance = quantizer.Distance(query, record);
            double inWorkingUnits = quantizer.Scale * quantizer.Scale * metric switch
            {
                Metric.Euclidean => distance * distance,
                Metric.Cosine => 2 * distance,
                _ => distance,
            };
            Assert.Equal(expected, inWorkingUnits, 1e-3);
        }
    }

    [Property]
    public void Pack_KeepsTheScaleAndTheConstant(float scale, float constant)
    {
        uint terms = ItemTerms.Pack(scale, constant);
        Assert.True(float.IsFinite(ItemTerms.Constant(terms)));
        Assert.Equal(ItemTerms.RoundScale(scale), ItemTerms.Scale(terms));
        Assert.InRange(ItemTerms.Scale(terms) / Math.Clamp(float.IsNaN(scale) ? 0 : scale, 1 / 512f, 124), 0.968, 1.032);
        float miss = Math.Abs(ItemTerms.Constant(terms) - constant);
        Assert.True(!(Math.Abs(constant) < 1e37) || miss <= 1e-40 + (Math.Abs(constant) / 60_000));
    }

    [Theory]
    [Trait(Category.Name, Category.Kernel)]
    [InlineData(Metric.Euclidean)]
    [InlineData(Metric.Cosine)]
    public void ModelsAndRecords_DependOnNeitherThreadsNorBatches(Metric metric)
    {
        Matrix<float> x = Synthetic.Vectors(700, 77, new SeededRandom(2));
        HashModel model = Trainer.Train(x.Data, 77, Quick with { Bits = 21, Metric = metric });
        Assert.Equal(model.ToBytes(), Trainer.Train(x.Data, 77, Quick with { Bits = 21, Metric = metric, Threads = 3 }).ToBytes());
        HashModel loaded = HashModel.FromBytes(model.ToBytes());
        Assert.Equal(model.RecordsOf(x.Data)[..120], x.Data.Chunk(77).Take(120).Select(row => loaded.RecordsOf(row)[0]));
    }

    [Theory]
    [InlineData("plain")]
    [InlineData("duplicates")]
    [InlineData("rank 2")]
    [InlineData("far clusters")]
    [InlineData("unequal lengths")]
    [InlineData("tiny values")]
    [InlineData("huge values")]
    [InlineData("far from the origin")]
    public void AwkwardData_IsStillFoundByItsOwnRecords(string kind)
    {
        float[][] plain = [.. Synthetic.Gaussian(600, Dimension, new SeededRandom(3)).Data.Chunk(Dimension)];
        float[][] rows = [.. plain.Select((row, at) => row.Select((value, column) => kind switch
        {
            "duplicates" => plain[at % 5][column],
            "rank 2" => row[column % 2],
            "far clusters" => value + (1000 * plain[at % 6][column]),
            "unequal lengths" => value * (1 + (at % 100)),
            "tiny values" => value * 1e-25f,
            "huge values" => value * 1e25f,
            "far from the origin" => value + 10_000,
            _ => value,
        }).ToArray())];
        float[] x = [.. rows.SelectMany(row => row)];
        HashModel model = Trainer.Train(x, Dimension, Quick with { Bits = 48, Cells = 16 });
        byte[][] records = model.RecordsOf(x)[..60];
        int found = Enumerable.Range(0, 30).Count(query =>
            rows[Enumerable.Range(0, 60).MinBy(item => model.Quantizer!.Distance(rows[query], records[item]))].SequenceEqual(rows[query]));
        Assert.InRange(found, 28, 30);
        Assert.InRange(model.Quantizer!.Error, 0, 0.02);
    }

    [Property(MaxTest = 5)]
    public void FarClusters_EachGetACell(int seed)
    {
        const int Clusters = 40;
        var random = new SeededRandom(seed);
        Matrix<float> centres = Synthetic.Gaussian(Clusters, Dimension, random, scale: 1000);
        float[] x =
            [.. Synthetic.Gaussian(480, Dimension, random).Data.Select((value, at) => value + centres.Data[at % centres.Data.Length])];
        HashModel model = Trainer.Train(x, Dimension, new TrainingOptions { Cells = Clusters, Bits = 4, Iterations = 1, Seed = seed });
        Assert.Equal(Clusters, model.RecordsOf(centres.Data).Select(NaiveQuantizer.Cell).Distinct().Count());
    }

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(1, 5, 64)]
    [InlineData(2, 3, 9)]
    [InlineData(20, 40, 600)]
    public void TinyInputs_Train(int rows, int dimension, int bits)
    {
        float[] x = Synthetic.Vectors(rows, dimension, new SeededRandom(4)).Data;
        HashModel model = Trainer.Train(x, dimension, new TrainingOptions { Cells = 100, Bits = bits });
        Assert.Equal((HashMethod.Rbq, bits, Math.Max(1, rows / 8)), (model.Method, model.Bits, model.Cells));
        Assert.InRange(model.Quantizer!.Error, 0, 0.05);
        Assert.InRange(model.Quantizer.Distance(x[..dimension], model.RecordsOf(x)[0]) * model.Quantizer.Scale, 0, 0.5);
    }

    [Fact]
    public void Untrained_SavesAndEncodesAnyFiniteVector()
    {
        HashModel model = HashModel.FromBytes(HashModel.Untrained(2, Metric.Cosine).ToBytes());
        Assert.Equal((8, 1, 0, Metric.Cosine), (model.Bits, model.Cells, model.TrainingSamples, model.Metric));
        byte[][] records =
            [.. model.RecordsOf([3e38f, 1, 1e-44f, 0]), .. HashModel.Untrained(2, Metric.Euclidean).RecordsOf([3e38f, 3e38f])];
        Assert.All(records, record => Assert.Equal(0, NaiveQuantizer.Cell(record)));
        Assert.All(records, record => Assert.True(double.IsFinite(NaiveQuantizer.ItemConstant(record))));
    }

    [Fact]
    public void WhatCannotApply_IsRefusedWithTheReason()
    {
        float[] x = Synthetic.Vectors(200, Dimension, new SeededRandom(5)).Data;
        HashEncoder encoder = Trainer.Train(x, Dimension, new TrainingOptions { Metric = Metric.Cosine }).CreateEncoder();
        Assert.Contains("without their cell", Assert.Throws<InvalidOperationException>(() => encoder.Encode(x, new byte[9999])).Message);
        Assert.Throws<InvalidOperationException>(() => encoder.Project(x, new float[99_999]));
        Assert.Contains("only Rbq", Assert.ThrowsAny<ArgumentException>(
            () => Trainer.Train(x, Dimension, new TrainingOptions { Method = HashMethod.Rba, Metric = Metric.Dot })).Message);

        x.AsSpan(150 * Dimension, Dimension).Fill(-0f);
        Assert.Contains("row 1150", Assert.Throws<InvalidDataException>(() => encoder.EncodeRecords(x, new byte[9999], 1000)).Message);
        Assert.Contains("row 150", Assert.Throws<InvalidDataException>(
            () => Trainer.Train(x, Dimension, new TrainingOptions { Metric = Metric.Cosine })).Message);
    }

    private static double Dot(double[] x, double[] y) => x.Zip(y, (a, b) => a * b).Sum();
}
