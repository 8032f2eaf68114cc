namespace SahFast.Imaging.Duplicates;

/// <summary>Statistics of brightness, from 0 to 255.</summary>
internal static class Tones
{
    /// <summary>The share that lies close to the commonest tones: high for a frame, a bar or lettering, and low for a photo.</summary>
    public static float PlainShare(IEnumerable<float> tones, int commonest = 2)
    {
        const int Window = 7;
        var counts = new int[256];
        foreach (float tone in tones)
        {
            counts[Math.Clamp((int)(tone + 0.5f), 0, 255)]++;
        }

        int total = counts.Sum();
        for (int taken = 0; taken < commonest; taken++)
        {
            int fullest = Enumerable.Range(0, 257 - Window).MaxBy(start => new ArraySegment<int>(counts, start, Window).Sum());
            Array.Clear(counts, fullest, Window);
        }

        return total == 0 ? 0 : 1 - ((float)counts.Sum() / total);
    }

    /// <summary>The line that takes most of one picture's tones to the other's, whatever covers or clips the rest.</summary>
    public static (float Gain, float Offset) Fit(float[] from, float[] to)
    {
        const int MostSamples = 4096;
        (double gain, double offset) = (1, 0);
        foreach (double tolerance in (ReadOnlySpan<double>)[40, 20, 10, 5, 5])
        {
            double total = 0, x = 0, y = 0, xx = 0, xy = 0;
            for (int at = 0; at < from.Length; at += (from.Length / MostSamples) | 1)
            {
                double miss = (to[at] - (gain * from[at]) - offset) / tolerance;
                double weight = Math.Max(from[at], to[at]) > 250 ? 1e-3 : 1 / Math.Pow(1 + (miss * miss), 2);
                (total, x, y) = (total + weight, x + (weight * from[at]), y + (weight * to[at]));
                (xx, xy) = (xx + (weight * from[at] * from[at]), xy + (weight * from[at] * to[at]));
            }

            // Where the tones hardly vary, the gain stays near 1.
            gain = ((xy / total) - (x * y / (total * total)) + 1) / ((xx / total) - (x * x / (total * total)) + 1);
            offset = (y - (gain * x)) / total;
        }

        return ((float)gain, (float)offset);
    }

    /// <summary>NaN if there are none.</summary>
    public static float Median(List<float> values)
    {
        values.Sort();
        return values.Count == 0 ? float.NaN : values[values.Count / 2];
    }
}
