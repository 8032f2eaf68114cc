namespace SahFast.Reference;

/// <summary>Resizing by a triangle filter, pixel by pixel over the whole source.</summary>
public static class NaiveResampling
{
    /// <summary>The value at one target pixel, where the box from (left, top) is cut into cells of stepX by stepY source pixels.</summary>
    public static double At(double[,] source, (double Left, double Top) corner, (double X, double Y) step, int x, int y)
    {
        double sum = 0, total = 0;
        for (int row = 0; row < source.GetLength(0); row++)
        {
            for (int column = 0; column < source.GetLength(1); column++)
            {
                double weight = Triangle(column, corner.Left, step.X, x) * Triangle(row, corner.Top, step.Y, y);
                sum += weight * source[row, column];
                total += weight;
            }
        }

        return sum / total;
    }

    private static double Triangle(int source, double start, double step, int target) =>
        Math.Max(0, 1 - (Math.Abs(source + 0.5 - (start + ((target + 0.5) * step))) / Math.Max(1, step)));
}
