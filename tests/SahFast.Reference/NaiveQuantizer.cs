namespace SahFast.Reference;

/// <summary>The residual binary quantizer's formulas, in plain doubles.</summary>
public static class NaiveQuantizer
{
    /// <summary>(vector, at unit length if <paramref name="normalize"/>, − origin)·scale.</summary>
    public static double[] ToWorking(float[] vector, bool normalize, float[] origin, double scale)
    {
        double length = normalize ? Math.Sqrt(vector.Sum(value => (double)value * value)) : 1;
        return [.. vector.Select((value, at) => ((value / length) - origin[at]) * scale)];
    }

    /// <summary>The bits of a record, as ±1.</summary>
    public static double[] Signs(byte[] record, int bits) =>
        [.. Enumerable.Range(0, bits).Select(bit => ((record[bit / 8] >> (7 - (bit % 8))) & 1) == 1 ? 1.0 : -1.0)];

    public static int Cell(byte[] record) => BitConverter.ToInt32(record, record.Length - 8);

    public static double ItemScale(byte[] record) => Math.Pow(2, (record[^4] / 16) - 9) * (1 + (record[^4] % 16 / 16.0));

    public static double ItemConstant(byte[] record) => BitConverter.ToSingle(record, record.Length - 4);

    /// <summary>W₂b + c₂, for a row-major W₂ of D×L.</summary>
    public static double[] Decode(double[] signs, float[] weights, float[] bias) =>
        [.. bias.Select((value, row) => value + signs.Select((sign, bit) => sign * weights[(row * signs.Length) + bit]).Sum())];

    /// <summary>
    /// The distance that a search reports from the working point <paramref name="u"/> to a record. The metric is "Euclidean",
    /// "Cosine" or "Dot", and the matrices are row-major.
    /// </summary>
    public static double Distance(string metric, double[] u, byte[] record, float[] centroids, float[] weights, float[] bias, double scale)
    {
        double[] r = Decode(Signs(record, weights.Length / u.Length), weights, bias);
        double[] m = [.. centroids.Skip(Cell(record) * u.Length).Take(u.Length).Select(value => (double)value)];
        if (metric == "Dot")
        {
            return (-Dot(u, m) - (ItemScale(record) * Dot(u, r)) + ItemConstant(record)) / (scale * scale);
        }

        double[] offset = [.. u.Zip(m, (a, b) => a - b)];
        double squared = Math.Max(0, Dot(offset, offset) - (2 * ItemScale(record) * Dot(u, r)) + ItemConstant(record));
        return metric == "Cosine" ? squared / (2 * scale * scale) : Math.Sqrt(squared) / scale;
    }

    /// <summary>‖target − W₂b‖².</summary>
    public static double Error(float[] target, double[] signs, float[] weights) =>
        Decode(signs, weights, new float[target.Length]).Zip(target, (a, b) => (a - b) * (a - b)).Sum();

    private static double Dot(double[] x, double[] y) => x.Zip(y, (a, b) => a * b).Sum();
}
