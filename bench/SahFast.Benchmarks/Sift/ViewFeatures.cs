using System.Numerics;
using System.Numerics.Tensors;
using SahFast.Imaging.Sift;
using SahFast.LinearAlgebra;

namespace SahFast.Benchmarks.Sift;

/// <summary>One view's descriptors, and their places in the pixels of the original photo.</summary>
internal sealed record ViewFeatures(Vector2[] Places, float[] Descriptors)
{
    public const float Ratio = 0.8f;
    public const float TolerancePixels = 3;

    private const int Dimension = SiftDescriptor.Dimension;
    private const int BlockRows = 256;

    /// <summary>The matches that pass Lowe's ratio test, and those of them that the row-major homography confirms.</summary>
    public (int Matches, int Correct) Match(ViewFeatures other, float[] homography)
    {
        float[] mine = UnitDescriptors(), theirs = other.UnitDescriptors();
        int columns = other.Places.Length, matches = 0, correct = 0;
        float[] cosines = new float[BlockRows * columns];
        var workspace = new Workspace(1);
        for (int first = 0; first < Places.Length; first += BlockRows)
        {
            int rows = Math.Min(BlockRows, Places.Length - first);
            Gemm.Multiply<float>(
                1, mine.AsSpan(first * Dimension, rows * Dimension).AsMatrix(rows, Dimension), Op.None,
                theirs.AsSpan().AsMatrix(columns, Dimension), Op.Transpose,
                0, cosines.AsSpan(0, rows * columns).AsMatrix(rows, columns), workspace);
            for (int row = 0; row < rows; row++)
            {
                if (ClearlyNearest(cosines.AsSpan(row * columns, columns)) is int nearest)
                {
                    matches++;
                    correct += Vector2.Distance(Project(Places[first + row], homography), other.Places[nearest]) < TolerancePixels ? 1 : 0;
                }
            }
        }

        return (matches, correct);
    }

    // Between unit vectors the squared distance is 2 (1 − cosine).
    private static int? ClearlyNearest(Span<float> cosines)
    {
        int nearest = TensorPrimitives.IndexOfMax<float>(cosines);
        float best = cosines[nearest];
        cosines[nearest] = -1;
        return 1 - best < Ratio * Ratio * (1 - TensorPrimitives.Max<float>(cosines)) ? nearest : null;
    }

    private static Vector2 Project(Vector2 point, float[] homography)
    {
        float Row(int row) => Vector3.Dot(new Vector3(homography.AsSpan(3 * row)), new Vector3(point, 1));
        return new Vector2(Row(0), Row(1)) / Row(2);
    }

    private float[] UnitDescriptors()
    {
        float[] unit = [.. Descriptors];
        for (int start = 0; start < unit.Length; start += Dimension)
        {
            Span<float> row = unit.AsSpan(start, Dimension);
            TensorPrimitives.Divide(row, Math.Max(TensorPrimitives.Norm<float>(row), float.Epsilon), row);
        }

        return unit;
    }
}
