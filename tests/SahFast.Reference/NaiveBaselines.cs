namespace SahFast.Reference;

/// <summary>The objectives of BA and KMH, by their definitions.</summary>
public static class NaiveBaselines
{
    /// <summary>‖x − Wb − c‖² + μ·Hamming(b, h). The decoder has a row for each bit, and c last.</summary>
    public static double CodeCost(float[] sample, float[][] decoder, float[] code, float[] encoded, double mu)
    {
        double cost = mu * code.Zip(encoded).Count(pair => pair.First != pair.Second);
        for (int column = 0; column < sample.Length; column++)
        {
            double miss = sample[column] - decoder[^1][column] - code.Select((sign, bit) => (double)sign * decoder[bit][column]).Sum();
            cost += miss * miss;
        }

        return cost;
    }

    public static IEnumerable<float[]> AllCodes(int bits) =>
        Enumerable.Range(0, 1 << bits)
            .Select(number => Enumerable.Range(0, bits).Select(bit => ((number >> bit) & 1) == 1 ? 1f : -1f).ToArray());

    /// <summary>The length of the gradient of ½‖w‖² + C Σ max(0, 1 − y w·x)².</summary>
    public static double SvmGradientNorm(float[][] samples, float[] labels, float[] weights, double cost)
    {
        double[] gradient = [.. weights.Select(weight => (double)weight)];
        foreach ((float[] sample, float label) in samples.Zip(labels))
        {
            double slack = Math.Max(0, 1 - (label * sample.Zip(weights, (x, w) => (double)x * w).Sum()));
            for (int column = 0; column < sample.Length; column++)
            {
                gradient[column] -= 2 * cost * slack * label * sample[column];
            }
        }

        return Math.Sqrt(gradient.Sum(value => value * value));
    }

    /// <summary>The quantisation error plus λ times the affinity error, with each point in its nearest cell.</summary>
    public static double AffinityObjective(float[][] points, double[][] centres, double side, double lambda)
    {
        var shares = new double[centres.Length];
        double objective = 0;
        foreach (double[] point in points.Select(point => point.Select(value => (double)value).ToArray()))
        {
            int cell = Enumerable.Range(0, centres.Length).MinBy(cell => Distance(point, centres[cell]));
            shares[cell] += 1.0 / points.Length;
            objective += Math.Pow(Distance(point, centres[cell]), 2) / points.Length;
        }

        for (int i = 0; i < centres.Length; i++)
        {
            for (int j = 0; j < centres.Length; j++)
            {
                objective += lambda * shares[i] * shares[j] * Math.Pow(
                    Distance(centres[i], centres[j]) - (side * Math.Sqrt(int.PopCount(i ^ j))), 2);
            }
        }

        return objective;
    }

    private static double Distance(double[] a, double[] b) => Math.Sqrt(a.Zip(b, (x, y) => (x - y) * (x - y)).Sum());
}
