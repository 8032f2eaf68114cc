using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using SahFast.Evaluation;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Quantizing;

/// <summary>Encodes some training points, and finds the <see cref="Correction"/> under which held-out rows rank them best.</summary>
internal sealed class CorrectionChoice
{
    private const int Neighbours = 10;
    private const int Candidates = 64;
    private const int Passes = 2;
    private const int MaxMoves = 8;
    private const float FirstStep = 1 / 8f;
    private const float LeastStep = 1 / 16f;

    // A smaller gain in recall is taken for noise.
    private const double LeastGain = 2e-4;
    private readonly Quantizer _quantizer;
    private readonly Matrix<float> _points;
    private readonly Workspace _workspace;
    private readonly Matrix<float> _decoded;
    private readonly ItemFit[] _fits;
    private readonly int[] _cells;

    public CorrectionChoice(Quantizer quantizer, Matrix<float> points, int count, Workspace workspace)
    {
        _quantizer = quantizer;
        _points = points;
        _workspace = workspace;
        _decoded = new Matrix<float>(count, points.Columns);
        _fits = new ItemFit[count];
        _cells = new int[count];
        var encoders = new BlockQuantizer?[workspace.Workers.Count];
        workspace.Workers.For(Shapes.DivideUp(count, BlockQuantizer.Rows), (block, worker) =>
        {
            BlockQuantizer encoder = encoders[worker] ??= new BlockQuantizer(quantizer);
            int first = block * BlockQuantizer.Rows;
            int rows = Math.Min(BlockQuantizer.Rows, count - first);
            encoder.Quantize(points.Data.AsSpan(first * points.Columns, rows * points.Columns));
            for (int row = 0; row < rows; row++)
            {
                _fits[first + row] = encoder.Fit(row);
                _cells[first + row] = encoder.Cell(row);
                encoder.Decoded(row).CopyTo(_decoded.Row(first + row));
            }
        });
    }

    public float Error => (float)_fits.Average(fit => (double)fit.Error);

    private bool IsDot => _quantizer.Metric == Metric.Dot;

    /// <summary>
    /// Corrections are tried on a shortlist for each query: its true neighbours, then their rivals. A correction looks too good
    /// against the rivals of another, so each new favourite adds its own. Without queries, the quantizer's correction stands.
    /// </summary>
    public Correction Best(Matrix<float> queries)
    {
        Correction best = _quantizer.Correction;
        if (queries.Rows == 0)
        {
            return best;
        }

        var truth = new TrueNeighbours(queries, IsDot ? Metric.Dot : Metric.Euclidean, Neighbours, _workspace);
        truth.Observe(_points.Data, Ids());
        Shortlist[] shortlists = [.. Enumerable.Range(0, queries.Rows).Select(_ => new Shortlist([], [], []))];
        Extend(shortlists, queries, truth);
        for (int pass = 0; pass < Passes; pass++)
        {
            Extend(shortlists, queries, Rivals(queries, best));
            Correction start = best;
            best = Climb(start, shortlists);
            if (best == start)
            {
                break;
            }
        }

        return best;
    }

    private Correction Climb(Correction best, Shortlist[] shortlists)
    {
        float step = FirstStep;
        double bestMerit = Merit(best, shortlists);
        for (int move = 0; move < MaxMoves && step >= LeastStep; move++)
        {
            Correction[] trials = [.. Around(best, step), .. Around(best, -step)];
            var merits = new double[trials.Length];
            _workspace.Workers.For(trials.Length, (trial, _) => merits[trial] = Merit(trials[trial], shortlists));
            if (merits.Max() > bestMerit + (LeastGain * Neighbours * shortlists.Length))
            {
                bestMerit = merits.Max();
                best = trials[Array.IndexOf(merits, bestMerit)];
            }
            else
            {
                step /= 2;
            }
        }

        return best;
    }

    private Correction[] Around(Correction centre, float step)
    {
        Correction[] trials =
        [
            centre with { Stretch = centre.Stretch + step },
            centre with { Pull = centre.Pull + step },
            centre with { Shrink = centre.Shrink + step },
        ];
        return IsDot ? trials[..1] : trials;
    }

    private long[] Ids() => [.. Enumerable.Range(0, _fits.Length).Select(row => (long)row)];

    /// <summary>Ranks as a search would, by the product of (u, 1) with (m + s·d, −(‖m‖² + K)/2).</summary>
    private TrueNeighbours Rivals(Matrix<float> queries, Correction correction)
    {
        var longer = new Matrix<float>(queries.Rows, queries.Columns + 1);
        Array.Fill(longer.Data, 1);
        queries.Span.CopyTo(longer.Span.Slice(0, 0, queries.Rows, queries.Columns));
        var rivals = new TrueNeighbours(longer, Metric.Dot, Candidates, _workspace);
        var rebuilt = new Matrix<float>(1024, longer.Columns);
        foreach (long[] block in Ids().Chunk(rebuilt.Rows))
        {
            for (int row = 0; row < block.Length; row++)
            {
                int item = (int)block[row];
                uint terms = correction.Terms(_fits[item], _quantizer.Metric);
                TensorPrimitives.MultiplyAdd(_decoded.Row(item), ItemTerms.Scale(terms), Centroid(item), rebuilt.Row(row));
                rebuilt[row, queries.Columns] = IsDot ? 0 : -(Lengths.Dot(Centroid(item), Centroid(item)) + ItemTerms.Constant(terms)) / 2;
            }

            rivals.Observe(rebuilt.Data, block);
        }

        return rivals;
    }

    private void Extend(Shortlist[] shortlists, Matrix<float> queries, TrueNeighbours found) =>
        _workspace.Workers.For(queries.Rows, (query, _) => shortlists[query] = Measure(
            queries.Row(query), [.. shortlists[query].Items.Union(found.Of(query).ToArray().Select(hit => (int)hit.Id))]));

    private ReadOnlySpan<float> Centroid(int item) => _quantizer.Centroids.Row(_cells[item]);

    private Shortlist Measure(ReadOnlySpan<float> query, int[] items)
    {
        var shortlist = new Shortlist(items, new float[items.Length], new float[items.Length]);
        var offset = new float[query.Length];
        for (int at = 0; at < items.Length; at++)
        {
            TensorPrimitives.Subtract(query, Centroid(items[at]), offset);
            shortlist.CellTerms[at] = IsDot ? -2 * Lengths.Dot(query, Centroid(items[at])) : Lengths.Dot(offset, offset);
            shortlist.Slopes[at] = -2 * Lengths.Dot(query, _decoded.Row(items[at]));
        }

        return shortlist;
    }

    /// <summary>Recall with a soft edge, which is less noisy: a true neighbour counts for less as its rank passes ten.</summary>
    [MethodImpl(Simd.Hot)]
    private double Merit(Correction correction, Shortlist[] shortlists)
    {
        uint[] terms = Array.ConvertAll(_fits, fit => correction.Terms(fit, _quantizer.Metric));
        Span<float> distances = stackalloc float[Neighbours + (Passes * Candidates)];
        double merit = 0;
        foreach ((int[] items, float[] cellTerms, float[] slopes) in shortlists)
        {
            for (int at = 0; at < items.Length; at++)
            {
                distances[at] = cellTerms[at] + (ItemTerms.Scale(terms[items[at]]) * slopes[at]) + ItemTerms.Constant(terms[items[at]]);
            }

            foreach (float own in distances[..Neighbours])
            {
                int ahead = 0;
                foreach (float other in distances[..items.Length])
                {
                    ahead += other < own ? 1 : 0;
                }

                double depth = (double)ahead / Neighbours;
                merit += 1 / (1 + (depth * depth * depth));
            }
        }

        return merit;
    }

    /// <summary>An item's distance is its cell's term, plus its scale times its slope, plus its constant.</summary>
    private sealed record Shortlist(int[] Items, float[] CellTerms, float[] Slopes);
}
