using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Baselines.Kmh;

/// <summary>
/// K-means in one subspace whose centres also keep their distances near s√Hamming of their numbers, so that Hamming distance
/// stands in for the distance between cells.
/// </summary>
internal sealed class AffinityKMeans
{
    public const double Lambda = 10;

    private const int MaxCentreSteps = 50;
    private const int BlockRows = 512;

    private readonly Matrix<float> _points;
    private readonly Workspace _workspace;
    private readonly Matrix<double> _sums;
    private readonly int[] _counts;
    private readonly int[] _cells;

    /// <summary>Puts the centres at the corners of a cube on the first columns of <paramref name="points"/>, which are centred.</summary>
    public AffinityKMeans(Matrix<float> points, int bits, Workspace workspace)
    {
        (_points, _workspace) = (points, workspace);
        Centres = new Matrix<double>(1 << bits, points.Columns);
        _sums = new Matrix<double>(1 << bits, points.Columns);
        _counts = new int[1 << bits];
        _cells = [.. Enumerable.Repeat(-1, points.Rows)];
        Side = 2 * Enumerable.Range(0, points.Rows)
            .Average(row => (double)TensorPrimitives.SumOfMagnitudes(points.Row(row)[..bits])) / bits;
        for (int cell = 0; cell < Centres.Rows; cell++)
        {
            for (int bit = 0; bit < bits; bit++)
            {
                Centres[cell, bit] = Side * (((cell >> bit) & 1) - 0.5);
            }
        }
    }

    /// <summary>A row for each cell, in the order of their numbers.</summary>
    public Matrix<double> Centres { get; }

    /// <summary>The distance wanted between cells that differ in one bit.</summary>
    public double Side { get; }

    public void Iterate()
    {
        Assign();
        for (int cell = 0; cell < Centres.Rows; cell++)
        {
            if (_counts[cell] > 0)
            {
                MoveCentre(cell);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Assign()
    {
        Matrix<float> centres = Centres.ToSingle();
        float[] norms = [.. Enumerable.Range(0, centres.Rows).Select(cell => TensorPrimitives.SumOfSquares(centres.Row(cell)))];
        var scores = new Matrix<float>(BlockRows, centres.Rows);
        for (int first = 0; first < _points.Rows; first += BlockRows)
        {
            int count = Math.Min(BlockRows, _points.Rows - first);
            Gemm.Multiply<float>(
                -2, _points.RowRange(first, count), Op.None, centres, Op.Transpose, 0, scores.RowRange(0, count), _workspace);
            for (int row = 0; row < count; row++)
            {
                TensorPrimitives.Add(scores.Row(row), norms, scores.Row(row));
                int cell = TensorPrimitives.IndexOfMin(scores.Row(row));
                if (cell != _cells[first + row])
                {
                    Count(first + row, -1);
                    _cells[first + row] = cell;
                    Count(first + row, 1);
                }
            }
        }
    }

    private void Count(int point, int sign)
    {
        if (_cells[point] is >= 0 and int cell)
        {
            _counts[cell] += sign;
            for (int column = 0; column < _points.Columns; column++)
            {
                _sums[cell, column] += sign * _points[point, column];
            }
        }
    }

    // Minimises ‖c − mean‖² + Σ 2λ(nᵢ/m)(‖c − cᵢ‖ − dᵢ)² by majorisation, as in SMACOF: no step can raise it, and none needs a line search.
    private void MoveCentre(int cell)
    {
        Span<double> centre = Centres.Row(cell), next = new double[centre.Length];
        double moved = double.PositiveInfinity;
        for (int step = 0; step < MaxCentreSteps && moved > 1e-5 * Side; step++)
        {
            TensorPrimitives.Divide(_sums.Row(cell), _counts[cell], next);
            double total = 1, own = 0;
            for (int other = 0; other < Centres.Rows; other++)
            {
                double weight = other == cell ? 0 : 2 * Lambda * _counts[other] / _points.Rows;
                double distance = TensorPrimitives.Distance<double>(centre, Centres.Row(other));
                double stretch = distance > 0 ? Side * Math.Sqrt(BitOperations.PopCount((uint)(cell ^ other))) / distance : 0;
                TensorPrimitives.MultiplyAdd<double>(Centres.Row(other), weight * (1 - stretch), next, next);
                (total, own) = (total + weight, own + (weight * stretch));
            }

            TensorPrimitives.MultiplyAdd<double>(centre, own, next, next);
            TensorPrimitives.Divide(next, total, next);
            moved = TensorPrimitives.Distance<double>(centre, next);
            next.CopyTo(centre);
        }
    }
}
