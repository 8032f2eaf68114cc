using System.Numerics.Tensors;
using SahFast.LinearAlgebra;

namespace SahFast.Embedding;

/// <summary>Lloyd's algorithm from randomly chosen points. A centre that loses all its points stays where it was.</summary>
internal static class KMeans
{
    public static Matrix<float> Centres(Matrix<float> points, int count, int iterations, SeededRandom random, Workspace workspace)
    {
        var centres = new Matrix<float>(count, points.Columns);
        int[] starts = random.Sample(points.Rows, count);
        for (int centre = 0; centre < count; centre++)
        {
            points.Row(starts[centre % starts.Length]).CopyTo(centres.Row(centre));
        }

        var products = new Matrix<float>(points.Rows, count);
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            Gemm.Multiply<float>(2, points, Op.None, centres, Op.Transpose, 0, products, workspace);
            MoveToMeans(points, products, centres);
        }

        return centres;
    }

    private static void MoveToMeans(Matrix<float> points, Matrix<float> doubledProducts, Matrix<float> centres)
    {
        float[] squares = [.. Enumerable.Range(0, centres.Rows).Select(centre => TensorPrimitives.SumOfSquares(centres.Row(centre)))];
        var sums = new Matrix<float>(centres.Rows, centres.Columns);
        var members = new int[centres.Rows];
        for (int point = 0; point < points.Rows; point++)
        {
            Span<float> closeness = doubledProducts.Row(point);
            TensorPrimitives.Subtract(closeness, squares, closeness);
            int nearest = TensorPrimitives.IndexOfMax(closeness);
            TensorPrimitives.Add(sums.Row(nearest), points.Row(point), sums.Row(nearest));
            members[nearest]++;
        }

        for (int centre = 0; centre < centres.Rows; centre++)
        {
            if (members[centre] > 0)
            {
                TensorPrimitives.Divide(sums.Row(centre), members[centre], centres.Row(centre));
            }
        }
    }
}
