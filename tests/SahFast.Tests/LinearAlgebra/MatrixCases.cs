using SahFast.LinearAlgebra;
using SahFast.Reference;

namespace SahFast.Tests.LinearAlgebra;

/// <summary>Random sizes and matrices for the kernels' properties, and the checks that they share.</summary>
internal sealed class MatrixCases(int seed)
{
    // One to either side of each vector, tile, strip and block size.
    private static readonly int[] EdgeSizes =
        [1, 2, 3, 4, 5, 6, 7, 8, 9, 15, 16, 17, 31, 33, 47, 48, 49, 64, 95, 97, 127, 128, 129, 255, 257, 530];

    private readonly Random _random = new(seed);

    public static double Epsilon<T>() => typeof(T) == typeof(float) ? 1.2e-7 : 2.3e-16;

    /// <summary>NaN, which marks what must stay untouched, matches only NaN.</summary>
    public static void AssertClose(double[,] expected, double[,] actual, double tolerance)
    {
        Assert.Equal((expected.GetLength(0), expected.GetLength(1)), (actual.GetLength(0), actual.GetLength(1)));
        for (int row = 0; row < expected.GetLength(0); row++)
        {
            for (int column = 0; column < expected.GetLength(1); column++)
            {
                (double wanted, double found) = (expected[row, column], actual[row, column]);
                if (!wanted.Equals(found) && !(Math.Abs(wanted - found) <= tolerance))
                {
                    Assert.Fail(
                        $"({row}, {column}) of {expected.GetLength(0)}×{expected.GetLength(1)} is {found}, not {wanted} ± {tolerance}.");
                }
            }
        }
    }

    public static void AssertOrthonormalRows(double[,] rows, double tolerance) =>
        AssertClose(NaiveAlgebra.Identity(rows.GetLength(0)), NaiveAlgebra.Multiply(rows, NaiveAlgebra.Transpose(rows)), tolerance);

    /// <summary>Runs on one thread and on two, and requires the same bits.</summary>
    public static double[,] AtAnyThreadCount(Func<Workspace, double[,]> compute)
    {
        double[,] result = compute(new Workspace(1));
        AssertClose(result, compute(new Workspace(2)), 0);
        return result;
    }

    public static double[,] LowerOnly(double[,] a) =>
        NaiveAlgebra.Build(a.GetLength(0), a.GetLength(1), (row, column) => column <= row ? a[row, column] : double.NaN);

    public int Size(int limit = int.MaxValue) =>
        Math.Min(limit, _random.Next(3) == 0 ? _random.Next(1, 80) : Pick([.. EdgeSizes.Where(size => size <= limit)]));

    public TItem Pick<TItem>(params TItem[] items) => items[_random.Next(items.Length)];

    /// <summary>Entries in (−1, 1) that float holds exactly.</summary>
    public double[,] Uniform(int rows, int columns) => NaiveAlgebra.Build(rows, columns, (_, _) => (2 * _random.NextSingle()) - 1);

    public double[,] Orthogonal(int order) => NaiveAlgebra.Orthonormalize(Uniform(order, order));

    /// <summary>Descending values from 1 down: spread, graded, clustered, repeated or mostly zero.</summary>
    public double[] Spectrum(int order)
    {
        Func<int, double> value = Pick<Func<int, double>>(
            _ => _random.NextDouble(),
            i => Math.Pow(0.5, i),
            i => 1 - (i * 1e-7),
            i => 1 - (i * 1e-15),
            i => ((i % 3) + (_random.NextDouble() * 1e-9)) / 3,
            i => i < order / 4 ? _random.NextDouble() : 0,
            _ => 0);
        return [.. Enumerable.Range(0, order).Select(i => i == 0 ? 1 : value(i)).OrderDescending()];
    }
}
