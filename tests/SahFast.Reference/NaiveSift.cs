namespace SahFast.Reference;

/// <summary>The steps of SIFT extraction as their definitions read. Images are indexed [y, x] and repeat their border.</summary>
public static class NaiveSift
{
    public static double Blur(double[,] image, double sigma, int x, int y)
    {
        int radius = (int)Math.Ceiling(3 * sigma);
        double sum = 0, weights = 0;
        for (int dy = -radius; dy <= radius; dy++)
        {
            for (int dx = -radius; dx <= radius; dx++)
            {
                double weight = Math.Exp(-((dx * dx) + (dy * dy)) / (2 * sigma * sigma));
                sum += weight * Pixel(image, x + dx, y + dy);
                weights += weight;
            }
        }

        return sum / weights;
    }

    public static double HessianResponse(double[,] image, double sigma, int x, int y)
    {
        double xx = image[y, x - 1] - (2 * image[y, x]) + image[y, x + 1];
        double yy = image[y - 1, x] - (2 * image[y, x]) + image[y + 1, x];
        double xy = (image[y + 1, x + 1] - image[y + 1, x - 1] - image[y - 1, x + 1] + image[y - 1, x - 1]) / 4;
        return Math.Pow(sigma, 4) * ((xx * yy) - (xy * xy));
    }

    public static double Bilinear(double[,] image, double x, double y)
    {
        double sum = 0;
        for (int row = (int)Math.Floor(y); row <= Math.Floor(y) + 1; row++)
        {
            for (int column = (int)Math.Floor(x); column <= Math.Floor(x) + 1; column++)
            {
                sum += Tent(x - column) * Tent(y - row) * Pixel(image, column, row);
            }
        }

        return sum;
    }

    /// <summary>The descriptor of a square patch two and a half cells in radius, before rounding. The window is in samples.</summary>
    public static double[] Describe(double[,] patch, double window)
    {
        int radius = patch.GetLength(0) / 2;
        double[] bins = new double[128];
        for (int y = 1; y < 2 * radius; y++)
        {
            for (int x = 1; x < 2 * radius; x++)
            {
                double gx = patch[y, x + 1] - patch[y, x - 1], gy = patch[y + 1, x] - patch[y - 1, x];
                double squared = ((x - radius) * (x - radius)) + ((y - radius) * (y - radius));
                double vote = squared < radius * radius ? double.Hypot(gx, gy) * Math.Exp(-squared / (2 * window * window)) : 0;
                double direction = 8 * Math.Atan2(gy, gx) / Math.Tau;
                for (int bin = 0; bin < bins.Length; bin++)
                {
                    bins[bin] += vote * Tent((2.5 * y / radius) - 1 - (bin / 32)) * Tent((2.5 * x / radius) - 1 - (bin / 8 % 4))
                        * Tent(Math.IEEERemainder(direction - (bin % 8), 8));
                }
            }
        }

        return [.. Unit([.. Unit(bins).Select(value => Math.Min(value, 0.2))]).Select(value => Math.Min(512 * value, 255))];
    }

    private static IEnumerable<double> Unit(double[] values)
    {
        double norm = Math.Sqrt(values.Sum(value => value * value));
        return values.Select(value => value / norm);
    }

    private static double Tent(double distance) => Math.Max(0, 1 - Math.Abs(distance));

    private static double Pixel(double[,] image, int x, int y) =>
        image[Math.Clamp(y, 0, image.GetLength(0) - 1), Math.Clamp(x, 0, image.GetLength(1) - 1)];
}
