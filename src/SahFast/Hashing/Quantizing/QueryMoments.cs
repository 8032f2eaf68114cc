using System.Numerics.Tensors;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Quantizing;

/// <summary>The directions in which sample queries tell items apart, and the cells and weights of errors that follow from them.</summary>
internal sealed class QueryMoments
{
    // Every direction counts for at least this share of the mean one.
    private const double Ridge = 0.15;

    // A cell is judged by its items that are this many deviations nearer than its mean.
    private const double Reach = 1.25;

    private readonly Metric _metric;
    private readonly TrainingRun _run;
    private readonly PrincipalAxes _forCells;
    private readonly float[] _mean;

    /// <param name="queries">In working space.</param>
    /// <param name="points">Items, likewise.</param>
    /// <param name="space">That space.</param>
    /// <param name="run">The training.</param>
    public QueryMoments(Matrix<float> queries, Matrix<float> points, WorkingSpace space, TrainingRun run)
    {
        (_metric, _run) = (space.Metric, run);
        Samples centred = Samples.Center(queries.Data, queries.Columns, rmsNorm: null, run.Workers);
        _mean = centred.Mean;
        Matrix<double> spread = WithRidge(Dense.Scaled(1.0 / queries.Rows, centred.Scatter(run.Workspace)), queries.Rows);

        // Items of one length are ranked by their product with the query as given, as they are under the dot product.
        double[] origin = Dense.Scaled(space.Scale, space.Origin.ToDouble());
        double[] mean = Dense.Combine(1, _mean.ToDouble(), HaveOneLength(points, origin.ToSingle()) ? 1 : 0, origin);
        Matrix<double> moments = spread.Clone();
        moments.AddOuter(1, mean, mean);
        _forCells = PrincipalAxes.Of(moments, moments.Rows, run.Workspace);
        ErrorStretch = Raised(_metric == Metric.Dot ? _forCells : PrincipalAxes.Of(spread, spread.Rows, run.Workspace), 0.5);
    }

    /// <summary>The B for which ‖Be‖² tells what an error e costs.</summary>
    public Matrix<float> ErrorStretch { get; }

    /// <summary>Raises a scatter's diagonal, since few queries say little about the directions that they miss.</summary>
    public static Matrix<double> WithRidge(Matrix<double> scatter, int queries)
    {
        double ridge = (Ridge * (1 + ((double)scatter.Rows / queries)) * scatter.Trace() / scatter.Rows) + 1e-12;
        for (int axis = 0; axis < scatter.Rows; axis++)
        {
            scatter[axis, axis] += ridge;
        }

        return scatter;
    }

    /// <summary>k-means under M.</summary>
    public (Matrix<float> Centroids, int[] Cells, QueryShape Shape) TrainCells(Matrix<float> points, int count, int iterations)
    {
        Matrix<float> stretch = Raised(_forCells, 0.5);
        Matrix<float> stretched = Samples.AsGiven(points).Project(stretch, _run.Workers);
        (Matrix<float> means, int[] cells) = CellTraining.Train(stretched, count, iterations, _run);
        Matrix<float> centroids = Samples.AsGiven(means).Project(Raised(_forCells, -0.5).Transposed(), _run.Workers);
        Matrix<float> weighted = Samples.AsGiven(means).Project(stretch.Transposed(), _run.Workers);
        float[] plain = CellTraining.Spreads(points, centroids, cells), along = CellTraining.Spreads(stretched, means, cells);

        double unit = Math.Sqrt(_forCells.Spreads[0]), length = Math.Sqrt(_forCells.Spreads.Sum());
        float[] bias = [.. plain.Zip(along, (spread, deviation) => (float)(_metric == Metric.Dot
            ? -Reach * deviation * unit / length
            : (spread * spread) - (2 * Reach * deviation * unit)))];
        return (centroids, cells, new QueryShape(weighted, bias, _mean));
    }

    private static bool HaveOneLength(Matrix<float> points, float[] origin)
    {
        TensorPrimitives.Negate<float>(origin, origin);
        float[] squares = [.. Enumerable.Range(0, points.Rows).Select(row => Lengths.SquaredDistance(points.Row(row), origin))];
        return squares.Max() < 1.02 * squares.Min();
    }

    /// <summary>The axes, each times a power of its share of the greatest variance.</summary>
    private static Matrix<float> Raised(PrincipalAxes moments, double power)
    {
        Matrix<float> axes = moments.Axes.Clone();
        axes.ScaleRows(Array.ConvertAll(moments.Spreads, spread => Math.Pow(Math.Max(spread / moments.Spreads[0], 1e-6), power)));
        return axes;
    }
}
