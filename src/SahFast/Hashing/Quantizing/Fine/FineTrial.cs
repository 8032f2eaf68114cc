using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Quantizing;

/// <summary>
/// Queries with their true nearest items, on which a finer code is tried. An estimate errs by the product of the query's offset
/// u − m with e, which is what the item's codes miss. So a trial takes a few products an item, and nothing is decoded.
/// </summary>
internal sealed class FineTrial
{
    public const int Hits = 10;

    private readonly Quantizer _quantizer;
    private readonly Workers _workers;
    private readonly int _depth;
    private readonly int[] _cells;
    private readonly int[][] _audiences;
    private readonly Matrix<float> _offsets;
    private readonly Matrix<float> _residuals;
    private readonly Matrix<float> _rests;
    private readonly double[] _distances;

    /// <param name="quantizer">The first stage.</param>
    /// <param name="gain">The finer code's.</param>
    /// <param name="neighbourhoods">What to try on.</param>
    /// <param name="workers">The threads.</param>
    public FineTrial(Quantizer quantizer, float gain, Neighbourhoods neighbourhoods, Workers workers)
    {
        (Matrix<float> queries, Matrix<float> neighbours) = (neighbourhoods.Queries, neighbourhoods.Neighbours);
        _audiences = neighbourhoods.Audiences;
        (_quantizer, _workers, _depth) = (quantizer, workers, neighbours.Rows / queries.Rows);
        var items = Remainders.Of(quantizer, neighbours, workers);
        (_cells, _residuals, _rests) = (items.Cells, items.Residuals, items.TakeRests(gain));
        _offsets = new Matrix<float>(neighbours.Rows, neighbours.Columns);
        _distances = new double[neighbours.Rows];
        for (int row = 0; row < neighbours.Rows; row++)
        {
            Span<float> offset = _offsets.Row(row), centroid = quantizer.Centroids.Row(_cells[row]);
            quantizer.ToWorking(queries.Row(row / _depth), offset);
            RowKernels.AddScaled(IsDot ? 0 : -1, centroid, offset);
            _distances[row] = IsDot
                ? -2 * ((double)Lengths.Dot(offset, centroid) + Lengths.Dot(offset, _residuals.Row(row)))
                : Lengths.SquaredDistance(offset, _residuals.Row(row));
            if (!IsDot && quantizer.Shape is { } shape)
            {
                RowKernels.AddScaled(-1, shape.Mean, offset);
            }
        }
    }

    private bool IsDot => _quantizer.Metric == Metric.Dot;

    /// <summary>For any levels on the leading ones of these axes, gives what a code of them would achieve.</summary>
    public Func<FineLevels, FineOutcome> On(Matrix<float> axes)
    {
        Matrix<float> offsets = Project(_offsets, axes), residuals = Project(_residuals, axes);
        Matrix<float> centroids = Project(_quantizer.Centroids, axes), coordinates = Project(_rests, FineCoder.AnalysisOf(axes));
        Miss[] coarse = [.. _cells.Select((cell, row) =>
            Miss.Of(_rests.Row(row), _offsets.Row(row), _residuals.Row(row), _quantizer.Centroids.Row(cell)))];
        return levels =>
        {
            var misses = new Miss[coarse.Length];
            _workers.For(misses.Length / _depth, (query, _) =>
            {
                var scratch = new FineLevels.Scratch();
                var rounded = new float[levels.Axes];
                for (int row = query * _depth; row < (query + 1) * _depth; row++)
                {
                    coordinates.Row(row)[..levels.Axes].CopyTo(rounded);
                    levels.Encode(rounded, [], scratch);
                    misses[row] = coarse[row] - Miss.Of(rounded, offsets.Row(row), residuals.Row(row), centroids.Row(_cells[row]));
                }
            });
            Correction lean = IsDot ? default : FitLean(misses);
            int[] lost = [.. misses.Chunk(_depth).Zip(_distances.Chunk(_depth), (own, distances) => Lost(own, distances, lean))];
            double[] blurs = [.. misses.Chunk(_depth).Select((own, query) => Blur(own, lean, query)).Order()];
            double loss = _audiences.Max(audience => audience.Average(query => lost[query])) / Hits;
            return new FineOutcome(lean, loss, (float)Math.Min(blurs[blurs.Length / 2], float.MaxValue));
        };
    }

    // An item that ties with the last true neighbour is as good as that one.
    private static int Lost(Miss[] misses, double[] distances, Correction lean)
    {
        double last = distances[..Hits].Max();
        double[] estimates = [.. misses.Zip(distances, (miss, distance) => distance + (2 * miss.Under(lean)))];
        Array.Sort(estimates, distances);
        return distances.Take(Hits).Count(distance => distance > last);
    }

    private double Blur(Miss[] misses, Correction lean, int query)
    {
        double mean = misses.Average(miss => miss.Under(lean));
        double squaredLength = IsDot ? Lengths.Dot(_offsets.Row(query * _depth), _offsets.Row(query * _depth)) + 1e-30 : 1;
        return Math.Sqrt(misses.Average(miss => Math.Pow(miss.Under(lean) - mean, 2)) / squaredLength);
    }

    private Matrix<float> Project(Matrix<float> rows, Matrix<float> axes) => Samples.AsGiven(rows).Project(axes, _workers);

    /// <summary>Least squares, in which each query counts alike, and what all its items share does not count.</summary>
    private Correction FitLean(Miss[] misses)
    {
        double rr = 1e-9, rm = 0, mm = 1e-9, ur = 0, um = 0;
        foreach (Miss[] own in misses.Chunk(_depth))
        {
            var mean = new Miss(own.Average(miss => miss.Offset), own.Average(miss => miss.Residual), own.Average(miss => miss.Centroid));
            Miss[] centred = Array.ConvertAll(own, miss => miss - mean);
            double weight = 1 / (centred.Sum(miss => (miss.Offset * miss.Offset) + (miss.Residual * miss.Residual)) + 1e-60);
            foreach ((double u, double r, double m) in centred)
            {
                (rr, rm, mm) = (rr + (weight * r * r), rm + (weight * r * m), mm + (weight * m * m));
                (ur, um) = (ur + (weight * u * r), um + (weight * u * m));
            }
        }

        double determinant = (rr * mm) - (rm * rm);
        (double pull, double shrink) = (((ur * mm) - (um * rm)) / determinant, ((ur * rm) - (um * rr)) / determinant);
        return double.IsFinite(pull + shrink)
            ? new Correction(0, (float)Math.Clamp(pull, 0, 1), (float)Math.Clamp(shrink, -1, 1))
            : default;
    }

    /// <summary>The products of e with the query's offset, the item's residual and its centroid.</summary>
    private readonly record struct Miss(double Offset, double Residual, double Centroid)
    {
        public static Miss operator -(Miss left, Miss right) =>
            new(left.Offset - right.Offset, left.Residual - right.Residual, left.Centroid - right.Centroid);

        public static Miss Of(ReadOnlySpan<float> e, ReadOnlySpan<float> offset, ReadOnlySpan<float> r, ReadOnlySpan<float> m) =>
            new(Lengths.Dot(e, offset), Lengths.Dot(e, r), Lengths.Dot(e, m));

        public double Under(Correction lean) => Offset - (lean.Pull * Residual) + (lean.Shrink * Centroid);
    }
}

/// <summary>The best lean, the share of neighbours lost, and <see cref="FineCoder.Blur"/>.</summary>
internal readonly record struct FineOutcome(Correction Lean, double Loss, float Blur);
