using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using SahFast.Evaluation;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Quantizing;

/// <summary>Encodes some training points, and finds the <see cref="Correction"/> under which held-out rows rank them best.</summary>
internal sealed class CorrectionChoice
{
    private const int Neighbours = 10;
    private const int Candidates = 96;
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
        var encoders = new RecordEncoder?[workspace.Workers.Count];
        workspace.Workers.For(Shapes.DivideUp(count, RecordEncoder.BlockRows), (block, worker) =>
        {
            RecordEncoder encoder = encoders[worker] ??= new RecordEncoder(quantizer);
            int first = block * RecordEncoder.BlockRows;
            int rows = Math.Min(RecordEncoder.BlockRows, count - first);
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

    /// <summary>Tries one number at a time over its range, twice round. Without queries, it is the middle way.</summary>
    public Correction Best(Matrix<float> queries)
    {
        var best = new Correction(Stretch: 0.25f, Pull: 0.5f, Shrink: 0);
        if (queries.Rows == 0)
        {
            return best;
        }

        Shortlist[] shortlists = Shortlists(queries);
        double bestMerit = Merit(best, shortlists);
        Func<Correction, float, Correction>[] changes =
        [
            (correction, value) => correction with { Pull = value },
            (correction, value) => correction with { Shrink = value },
            (correction, value) => correction with { Stretch = value },
        ];
        foreach (Func<Correction, float, Correction> change in IsDot ? changes[2..] : [.. changes, .. changes])
        {
            Correction[] trials = [.. Enumerable.Range(0, 9).Select(step => change(best, step / 8f))];
            var merits = new double[trials.Length];
            _workspace.Workers.For(trials.Length, (trial, _) => merits[trial] = Merit(trials[trial], shortlists));
            if (merits.Max() > bestMerit)
            {
                bestMerit = merits.Max();
                best = trials[Array.IndexOf(merits, bestMerit)];
            }
        }

        return best;
    }

    /// <summary>Each query's true neighbours, followed by the other items whose codes come nearest to it.</summary>
    private Shortlist[] Shortlists(Matrix<float> queries)
    {
        Metric metric = IsDot ? Metric.Dot : Metric.Euclidean;
        var truth = new TrueNeighbours(queries, metric, Neighbours, _workspace);
        var rivals = new TrueNeighbours(queries, metric, Candidates, _workspace);
        long[] ids = [.. Enumerable.Range(0, _fits.Length).Select(row => (long)row)];
        truth.Observe(_points.Data, ids);
        var rebuilt = new Matrix<float>(1024, _points.Columns);
        foreach (long[] block in ids.Chunk(rebuilt.Rows))
        {
            for (int row = 0; row < block.Length; row++)
            {
                int item = (int)block[row];
                TensorPrimitives.MultiplyAdd(_decoded.Row(item), _fits[item].Gain, Centroid(item), rebuilt.Row(row));
            }

            rivals.Observe(rebuilt.Data, block);
        }

        var shortlists = new Shortlist[queries.Rows];
        _workspace.Workers.For(queries.Rows, (query, _) =>
        {
            int[] items = [.. truth.Of(query).ToArray().Concat(rivals.Of(query).ToArray()).Select(hit => (int)hit.Id).Distinct()];
            shortlists[query] = Measure(queries.Row(query), items);
        });
        return shortlists;
    }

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
        Span<float> distances = stackalloc float[Neighbours + Candidates];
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
