using SahFast.LinearAlgebra;

namespace SahFast.Tests.Hashing.Baselines;

internal static class Draws
{
    public static Matrix<float> Gaussian(this SeededRandom random, int rows, int columns) =>
        new([.. Enumerable.Range(0, rows * columns).Select(_ => (float)random.NextGaussian())], rows, columns);

    public static float[][] Jagged(this Matrix<float> matrix) => [.. matrix.Data.Chunk(matrix.Columns)];
}
