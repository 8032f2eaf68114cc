using SahFast.Embedding;
using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Models;
using SahFast.Tests.Hashing.Quantizing;

namespace SahFast.Tests.Hashing;

public class ModelFileTests
{
    private static readonly float[][] Sets = Synthetic.Sets(60, 8, new SeededRandom(1));

    // Written by the first release. They are never to be made anew.
    [Theory]
    [InlineData("rba", "7CF06CD46818C0D8")]
    [InlineData("itq", "7CF064D06018C0D8")]
    [InlineData("ba", "7CF064D06018C0D8")]
    [InlineData("kmh", "2C4C4804C8F8E4B4")]
    [InlineData("sph", "FCE8FC2058000034")]
    [InlineData("sah", "D09C38742C909010")]
    [InlineData("sah-paper", "E0E0E0E0E0E0E0E0")]
    [InlineData("sah-whitened", "E4F81C3458ECACF4")]
    [InlineData("sah-triangulation", "8494244C44DC940C")]
    public void Version1_GivesTheCodesItAlwaysGave(string name, string codes)
    {
        HashModel model = HashModel.FromBytes(Stored(name));
        var random = new SeededRandom(9);
        float[] vectors = model.PoolsSets
            ? model.Pooled(Synthetic.Sets(8, model.Dimension, random))
            : Synthetic.Vectors(8, model.Dimension, random).Data;
        Assert.Equal(codes, Convert.ToHexString(model.Codes(vectors)));
    }

    [Fact]
    public void Version2_GivesTheCellsAndBitsItAlwaysGave()
    {
        HashModel model = HashModel.FromBytes(Stored("rbq"));
        byte[][] records = model.RecordsOf(Synthetic.Vectors(4, model.Dimension, new SeededRandom(9)).Data);
        Assert.Equal((HashMethod.Rbq, Metric.Cosine, 4, 12), (model.Method, model.Metric, model.Cells, model.Bits));
        Assert.Equal("358003 640003 BD1002 F39003", string.Join(' ', records.Select(record => Convert.ToHexString(record, 0, 3))));
        Assert.Equal(Stored("rbq"), model.ToBytes());
        Assert.Equal(Stored("rba"), HashModel.FromBytes(Stored("rba")).ToBytes());
    }

    [Fact]
    public void Version3_DecodesARecordAsItAlwaysDid()
    {
        HashModel model = HashModel.FromBytes(Stored("rbq-fine-shaped"));
        byte[] record = Convert.FromHexString("94E070B9747440403B3B7C42A3853E000000008A46A93E");
        float[] expected = [1.0235f, 1.3620f, 2.0132f, 3.1426f, 1.2435f, 1.3661f, 1.1926f, 2.3465f], decoded = new float[8];
        model.Quantizer!.Decode(record, decoded);
        Assert.Equal(expected, decoded, (first, second) => Math.Abs(first - second) < 2e-4);
        Assert.Equal(record[..11], model.RecordsOf(Synthetic.Vectors(1, 8, new SeededRandom(9)).Data)[0][..11]);
        Assert.Equal(Stored("rbq-fine-shaped"), model.ToBytes());
    }

    [Theory]
    [InlineData(HashMethod.Rbq, FeatureEmbedding.Whitened)]
    [InlineData(HashMethod.Sah, FeatureEmbedding.None)]
    [InlineData(HashMethod.Sah, FeatureEmbedding.Triangulation)]
    [InlineData(HashMethod.Rba, FeatureEmbedding.Whitened)]
    public void SaveAndLoad_KeepEverything(HashMethod method, FeatureEmbedding embedding)
    {
        using var folder = new TempFolder();
        HashModel model = Trainer.Train(
            new FeatureSets(Sets, 8), new TrainingOptions { Method = method, Bits = 5, Embedding = embedding, FeatureSource = "sieve №3" });
        model.Save(folder["m.sahm"]);
        var loaded = HashModel.Load(folder["m.sahm"]);
        Assert.Equal(model.ToBytes(), loaded.ToBytes());
        Assert.Equal(model.Pooled(Sets), loaded.Pooled(Sets));
        Assert.Equal(
            (method, 5, 8, 60, "sieve №3"), (loaded.Method, loaded.Bits, loaded.Dimension, loaded.TrainingSamples, loaded.FeatureSource));
    }

    [Fact]
    public void EveryCutAndEveryChangedByte_IsRefused()
    {
        byte[] bytes = Stored("sah");
        for (int at = 0; at < bytes.Length; at++)
        {
            Assert.Throws<InvalidDataException>(() => HashModel.FromBytes(bytes.AsSpan(0, at)));
            bytes[at] ^= 0x10;
            Assert.Throws<InvalidDataException>(() => HashModel.FromBytes(bytes));
            bytes[at] ^= 0x10;
        }
    }

    [Fact]
    public void Load_NamesTheFileAndTheCause()
    {
        using var folder = new TempFolder();
        File.WriteAllBytes(folder["m.sahm"], Stored("rba")[..100]);
        string message = Assert.Throws<InvalidDataException>(() => HashModel.Load(folder["m.sahm"])).Message;
        Assert.StartsWith($"{folder["m.sahm"]}: the model is truncated: it has 100 bytes", message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("sah-triangulation")]
    [InlineData("rbq")]
    [InlineData("rbq-fine-shaped")]
    [InlineData("kmh")]
    [InlineData("sph")]
    public void AMisshapenPartWithAGoodChecksum_IsRefused(string name)
    {
        foreach ((string part, Matrix<float> array) in ModelFile.Read(Stored(name)).Arrays)
        {
            ModelParts parts = ModelFile.Read(Stored(name));
            parts.Arrays[part] = new Matrix<float>(array.Rows + 1, array.Columns);
            Assert.Throws<InvalidDataException>(() => HashModel.FromBytes(ModelFile.Write(parts)));
        }
    }

    private static byte[] Stored(string name)
    {
        using var reader = new BinaryReader(typeof(ModelFileTests).Assembly.GetManifestResourceStream($"{name}.sahm")!);
        return reader.ReadBytes((int)reader.BaseStream.Length);
    }
}
