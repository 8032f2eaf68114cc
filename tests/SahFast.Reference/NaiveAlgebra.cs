namespace SahFast.Reference;

/// <summary>Dense linear algebra as textbook loops in double.</summary>
public static class NaiveAlgebra
{
    public static double[,] Build(int rows, int columns, Func<int, int, double> entry)
    {
        var matrix = new double[rows, columns];
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                matrix[row, column] = entry(row, column);
            }
        }

        return matrix;
    }

    public static double[,] Diagonal(IReadOnlyList<double> values) => Build(values.Count, values.Count, (i, j) => i == j ? values[i] : 0);

    public static double[,] Identity(int order) => Build(order, order, (i, j) => i == j ? 1 : 0);

    public static double[,] Transpose(double[,] a) => Build(a.GetLength(1), a.GetLength(0), (i, j) => a[j, i]);

    public static double[,] Multiply(double[,] a, double[,] b) => Build(a.GetLength(0), b.GetLength(1), (i, j) =>
    {
        double sum = 0;
        for (int k = 0; k < a.GetLength(1); k++)
        {
            sum += a[i, k] * b[k, j];
        }

        return sum;
    });

    /// <summary>The lower triangular L with L·Lᵀ = A.</summary>
    public static double[,] Cholesky(double[,] a)
    {
        var lower = new double[a.GetLength(0), a.GetLength(0)];
        for (int i = 0; i < a.GetLength(0); i++)
        {
            for (int j = 0; j <= i; j++)
            {
                double rest = a[i, j];
                for (int k = 0; k < j; k++)
                {
                    rest -= lower[i, k] * lower[j, k];
                }

                lower[i, j] = i == j ? Math.Sqrt(rest) : rest / lower[j, j];
            }
        }

        return lower;
    }

    /// <summary>The rows of a square matrix of full rank made orthonormal, by Gram-Schmidt run twice.</summary>
    public static double[,] Orthonormalize(double[,] a)
    {
        int order = a.GetLength(0);
        var q = (double[,])a.Clone();
        for (int row = 0; row < order; row++)
        {
            for (int step = 0; step < 2 * row; step++)
            {
                AddRow(q, row, -RowProduct(q, row, step % row), step % row);
            }

            AddRow(q, row, (1 / Math.Sqrt(RowProduct(q, row, row))) - 1, row);
        }

        return q;
    }

    private static double RowProduct(double[,] a, int first, int second)
    {
        double sum = 0;
        for (int column = 0; column < a.GetLength(1); column++)
        {
            sum += a[first, column] * a[second, column];
        }

        return sum;
    }

    private static void AddRow(double[,] a, int target, double factor, int source)
    {
        for (int column = 0; column < a.GetLength(1); column++)
        {
            a[target, column] += factor * a[source, column];
        }
    }
}
