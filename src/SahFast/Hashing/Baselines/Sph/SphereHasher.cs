using System.Numerics.Tensors;
using SahFast.LinearAlgebra;
using SahFast.Models;

namespace SahFast.Hashing.Baselines.Sph;

/// <summary>
/// SPH's encoder: a bit's output is r − ‖s(x − mean) − p‖, so the bit is set inside its sphere. The spheres stay in the centred
/// and scaled units of training, where their squares neither cancel nor overflow.
/// </summary>
internal sealed class SphereHasher : Hasher
{
    private const int BatchRows = 48;

    private readonly Matrix<float> _pivots;
    private readonly float[] _radii;
    private readonly float[] _mean;
    private readonly float _scale;
    private readonly AffineMap _squaresLessNorm;

    public SphereHasher(Matrix<float> pivots, float[] radii, float[] mean, float scale)
        : base(pivots.Rows, pivots.Columns)
    {
        (_pivots, _radii, _mean, _scale) = (pivots, radii, mean, scale);
        var doubled = new Matrix<float>(Array.ConvertAll(pivots.Data, value => -2 * value), Bits, Dimension);
        _squaresLessNorm = new AffineMap(
            doubled, [.. Enumerable.Range(0, Bits).Select(bit => TensorPrimitives.SumOfSquares(pivots.Row(bit)))]);
    }

    public static SphereHasher Load(ModelParts parts, int bits, int dimension) => new(
        parts.GetMatrix("pivots", bits, dimension),
        parts.GetVector("radii", bits),
        parts.GetVector("sphere_mean", dimension),
        (float)parts.GetPositive("sphere_scale"));

    public override void Store(ModelParts parts)
    {
        parts.Arrays["pivots"] = _pivots;
        parts.SetVector("radii", _radii);
        parts.SetVector("sphere_mean", _mean);
        parts.Numbers["sphere_scale"] = _scale;
    }

    public override void Project(ReadOnlySpan<float> vectors, Span<float> outputs, ref float[] scratch)
    {
        int count = vectors.Length / Dimension;
        for (int first = 0; first < count; first += BatchRows)
        {
            int rows = Math.Min(BatchRows, count - first);
            Span<float> centred = Buffers.Take(ref scratch, rows * Dimension);
            for (int row = 0; row < rows; row++)
            {
                TensorPrimitives.Subtract(
                    vectors.Slice((first + row) * Dimension, Dimension), _mean, centred.Slice(row * Dimension, Dimension));
            }

            TensorPrimitives.Multiply(centred, _scale, centred);
            _squaresLessNorm.Apply(centred, outputs.Slice(first * Bits, rows * Bits));
            for (int row = 0; row < rows; row++)
            {
                Span<float> output = outputs.Slice((first + row) * Bits, Bits);
                TensorPrimitives.Add(output, TensorPrimitives.SumOfSquares(centred.Slice(row * Dimension, Dimension)), output);
                TensorPrimitives.Max(output, 0f, output);
                TensorPrimitives.Sqrt(output, output);
                TensorPrimitives.Subtract(_radii, output, output);
            }
        }
    }
}
