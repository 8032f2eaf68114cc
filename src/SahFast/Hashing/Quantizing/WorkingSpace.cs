using System.Numerics.Tensors;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Quantizing;

/// <summary>Where a quantizer works: (x − Origin)·Scale, with x at unit length under cosine. Values there are near 1.</summary>
internal sealed record WorkingSpace(Metric Metric, float[] Origin, float Scale)
{
    /// <summary>Finds the space that suits <paramref name="rows"/>, and moves them into it.</summary>
    public static WorkingSpace Adopt(Matrix<float> rows, Metric metric, Workers workers)
    {
        var space = new WorkingSpace(metric, new float[rows.Columns], 1);
        space.Move(rows);
        Samples centred = Samples.Center(rows.Data, rows.Columns, rmsNorm: 1, workers);
        space = new WorkingSpace(Metric.Euclidean, centred.Mean, centred.Scale);
        if (metric == Metric.Dot)
        {
            // A shift would change the products.
            float scale = (float)(1 / double.Hypot(TensorPrimitives.Norm<double>(centred.Mean.ToDouble()), 1.0 / centred.Scale));
            space = space with { Origin = new float[rows.Columns], Scale = float.IsNormal(scale) ? scale : 1 };
        }

        space.Move(rows);
        return space with { Metric = metric };
    }

    public void ToWorking(ReadOnlySpan<float> vector, Span<float> point)
    {
        point = point[..vector.Length];
        if (Metric == Metric.Cosine)
        {
            Lengths.Normalize(vector, point);
            vector = point;
        }

        TensorPrimitives.Subtract(vector, Origin, point);
        TensorPrimitives.Multiply(point, Scale, point);
    }

    public void Move(Matrix<float> rows)
    {
        for (int row = 0; row < rows.Rows; row++)
        {
            ToWorking(rows.Row(row), rows.Row(row));
        }
    }
}
