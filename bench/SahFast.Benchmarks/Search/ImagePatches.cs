using SahFast.Hashing;

namespace SahFast.Benchmarks.Search;

/// <summary>Ten million real vectors, heavily clustered: the 16×16 patches of Fashion-MNIST's images.</summary>
internal sealed class ImagePatches(string part)
{
    public const int Dimension = Side * Side;
    public const string Description =
        "learned (RBA) codes of 16×16 patches of Fashion-MNIST (Zalando Research), with patches of its test images as queries";

    private const int Side = 16;
    private const int ImageSide = 28;
    private const int Offsets = ImageSide - Side + 1;
    private const int BatchRows = 10_000;

    private readonly float[] _images = DataSets.ReadVectors(DataSets.FashionMnist(part));

    public HashModel Train(int bits) => Trainer.Train(Read(0, BatchRows), Dimension, new TrainingOptions { Bits = bits });

    public CodeSet Encode(HashModel model, int count) =>
        new(model.Bits, EncodeFirst(model, count), new ImagePatches("t10k").EncodeFirst(model, CodeSet.QueryCount));

    public IEnumerable<float[]> Batches(int count) => Enumerable.Range(0, (count + BatchRows - 1) / BatchRows)
        .Select(batch => Read(batch * BatchRows, Math.Min(BatchRows, count - (batch * BatchRows))));

    /// <summary>Any run of patches takes in many images and many places, and none comes twice.</summary>
    public float[] Read(int first, int count)
    {
        int images = _images.Length / DataSets.FashionMnistDimension;
        var patches = GC.AllocateUninitializedArray<float>(count * Dimension);
        for (int patch = 0; patch < count; patch++)
        {
            (int pass, int image) = Math.DivRem(first + patch, images);
            (int top, int left) = Math.DivRem((image + (61 * pass)) % (Offsets * Offsets), Offsets);
            for (int row = 0; row < Side; row++)
            {
                _images.AsSpan((image * DataSets.FashionMnistDimension) + ((top + row) * ImageSide) + left, Side)
                    .CopyTo(patches.AsSpan((patch * Dimension) + (row * Side)));
            }
        }

        return patches;
    }

    private byte[] EncodeFirst(HashModel model, int count)
    {
        var codes = new byte[count * model.CodeBytes];
        HashEncoder encoder = model.CreateEncoder();
        int done = 0;
        foreach (float[] batch in Batches(count))
        {
            encoder.Encode(batch, codes.AsSpan(done * model.CodeBytes));
            done += batch.Length / Dimension;
        }

        return codes;
    }
}
