using SahFast.Hashing;
using SahFast.Reference;

namespace SahFast.Tests.Hashing.Quantizing;

/// <summary>Records, and their distances by the naive reference.</summary>
internal static class Records
{
    public static byte[][] RecordsOf(this HashModel model, float[] vectors)
    {
        var records = new byte[vectors.Length / model.PooledDimension * model.RecordBytes];
        model.CreateEncoder().EncodeRecords(vectors, records);
        return [.. records.Chunk(model.RecordBytes)];
    }

    public static double[] Working(this Quantizer quantizer, float[] vector) =>
        NaiveQuantizer.ToWorking(vector, quantizer.Metric == Metric.Cosine, quantizer.Origin, quantizer.Scale);

    public static double Distance(this Quantizer quantizer, float[] query, byte[] record) => NaiveQuantizer.Distance(
        quantizer.Metric.ToString(), quantizer.Working(query), record, quantizer.Centroids.Data, quantizer.Decoder.Weights.Data,
        quantizer.Decoder.Bias, quantizer.Scale);
}
