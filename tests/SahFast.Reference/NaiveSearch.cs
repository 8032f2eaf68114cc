namespace SahFast.Reference;

/// <summary>Distances one bit at a time, and search by sorting everything.</summary>
public static class NaiveSearch
{
    public static bool Bit(byte[] code, int bit) => (code[bit / 8] & (128 >> (bit % 8))) != 0;

    public static double Weighted(byte[] query, byte[] code, int bits, Func<int, double> weight)
    {
        double sum = 0;
        for (int bit = 0; bit < bits; bit++)
        {
            sum += Bit(query, bit) != Bit(code, bit) ? weight(bit) : 0;
        }

        return sum;
    }

    public static double Hamming(byte[] query, byte[] code) => Weighted(query, code, 8 * code.Length, _ => 1);

    public static double Spherical(byte[] query, byte[] code) =>
        Hamming(query, code) / (0.1 + Enumerable.Range(0, 8 * code.Length).Count(bit => Bit(query, bit) && Bit(code, bit)));

    /// <summary>Half of how far the inner product of the outputs with the code, as ±1, falls short of the best possible.</summary>
    public static double Asymmetric(float[] outputs, byte[] code) =>
        outputs.Select((output, bit) => Math.Abs((double)output) - (Bit(code, bit) ? output : -output)).Sum() / 2;

    public static double Euclidean(float[] left, float[] right) => Math.Sqrt(left.Zip(right, (a, b) => Math.Pow((double)a - b, 2)).Sum());

    public static (long Id, double Distance)[] Nearest(IEnumerable<(long Id, double Distance)> items, int k, double? radius = null) =>
        [.. items.Where(item => !(item.Distance > radius)).OrderBy(item => item.Distance).ThenBy(item => item.Id).Take(k)];
}
