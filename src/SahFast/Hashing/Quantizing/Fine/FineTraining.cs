using System.Numerics;
using System.Numerics.Tensors;
using SahFast.Evaluation;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Quantizing;

/// <summary>
/// Learns the shortest <see cref="FineCoder"/> that loses no more than a share of the true neighbours. An axis is worth its variance
/// in what the first stage leaves, times that of the queries along it. Axes of like worth are mixed in groups, which makes their
/// values about normal, and each further bit goes to the group where it gains most.
/// </summary>
internal sealed class FineTraining
{
    private const int GroupAxes = FineLevels.GroupAxes;
    private const int RowsForSteps = 512;

    // A bit divides the squared error by about this.
    private const double BitGain = 3.6;

    private static readonly float[] StepFactors = [0.8f, 0.88f, 0.94f, 1, 1.07f, 1.16f, 1.3f];

    private readonly Quantizer _quantizer;
    private readonly float _gain;
    private readonly Matrix<float> _axes;
    private readonly Matrix<float> _coordinates;
    private readonly float _typical;
    private readonly float[] _spreads;
    private readonly int[] _groupOfBit;
    private readonly Func<FineLevels, FineOutcome> _try;

    /// <param name="quantizer">The first stage.</param>
    /// <param name="sample">Items, as given.</param>
    /// <param name="neighbourhoods">What to measure on.</param>
    /// <param name="workspace">The threads.</param>
    public FineTraining(Quantizer quantizer, Matrix<float> sample, Neighbourhoods neighbourhoods, Workspace workspace)
    {
        Workers workers = workspace.Workers;
        _quantizer = quantizer = quantizer with { Coder = quantizer.Coder.Rounded() };
        var items = Remainders.Of(quantizer, sample, workers);
        _gain = items.BestGain();
        var trial = new FineTrial(quantizer, _gain, neighbourhoods, workers);
        Matrix<float> rests = items.TakeRests(_gain);
        _typical = ToUnitLength(rests);
        Matrix<double> ofRests = Samples.AsGiven(rests).Scatter(workspace);
        Matrix<double> ofOffsets = OffsetScatter(items, neighbourhoods.Shaping, workspace);
        Matrix<float> axes = AxesOfWorth(ofRests, ofOffsets, workspace);
        double[] variances = Along(axes, ofRests, workspace), weights = Along(axes, ofOffsets, workspace);
        int[] order = [.. Enumerable.Range(0, axes.Rows).OrderByDescending(axis => variances[axis] * weights[axis])];
        int[][] groups = [.. order.Chunk(GroupAxes)];
        _axes = ByteRows.Round(Mixed(axes, groups));
        _spreads = Array.ConvertAll(
            groups, group => _typical * (float)Math.Sqrt(Math.Max(group.Sum(axis => variances[axis]) / GroupAxes / rests.Rows, 1e-12)));
        _groupOfBit = Allot([.. groups.Select((group, at) => (double)_spreads[at] * _spreads[at] * group.Sum(axis => weights[axis]))]);
        _coordinates = Samples.AsGiven(rests).Project(_axes, workers, RowSelection.Evenly(rests.Rows, RowsForSteps));
        TensorPrimitives.Multiply(_coordinates.Data, _typical, _coordinates.Data);
        _try = trial.On(_axes);
    }

    /// <summary>The quantizer with a finer code, or null if even the longest loses more.</summary>
    public Quantizer? Shortest(double mostLoss, double pastLoss = 0)
    {
        FineCoder? best = null;
        for (int fewest = 1, most = _groupOfBit.Length; fewest <= most;)
        {
            // Most codes are far shorter than the longest.
            int tried = best is null ? fewest + ((most - fewest) / 3) : (fewest + most) / 2;
            FineLevels levels = LevelsOf(tried);
            (Correction lean, double loss, float blur) = _try(levels);
            if (loss > mostLoss)
            {
                fewest = tried + 1;
                continue;
            }

            most = tried - 1;
            best = new FineCoder(_quantizer.Decoder, _axes.Select([.. Enumerable.Range(0, levels.Axes)]), levels)
            {
                Gain = _gain,
                Lean = lean,
                Blur = blur,
                OwnLoss = loss,
                PastLoss = pastLoss,
            };
        }

        return best is null ? null : _quantizer with { Fine = best };
    }

    /// <summary>So that long rows do not take over. Returns the median length.</summary>
    private static float ToUnitLength(Matrix<float> rows)
    {
        List<float> lengths = [];
        for (int row = 0; row < rows.Rows; row++)
        {
            lengths.Add(MathF.Sqrt(Lengths.Dot(rows.Row(row), rows.Row(row))));
            Lengths.Normalize(rows.Row(row), rows.Row(row));
        }

        lengths.RemoveAll(length => length is not (> 1e-9f and < float.PositiveInfinity));
        lengths.Sort();
        return lengths.Count == 0 ? 1 : lengths[lengths.Count / 2];
    }

    /// <summary>The two scatters nearly share their axes, and those of their symmetric product suit both.</summary>
    private static Matrix<float> AxesOfWorth(Matrix<double> ofRests, Matrix<double> ofOffsets, Workspace workspace)
    {
        Matrix<double> product = Dense.Product(ofRests, Op.None, ofOffsets, Op.None, workspace);
        return PrincipalAxes.Of(Dense.Combine(1, product, 1, product.Transposed()), product.Rows, workspace).Axes;
    }

    private static double[] Along(Matrix<float> axes, Matrix<double> scatter, Workspace workspace)
    {
        var mapped = new Matrix<float>(axes.Rows, axes.Columns);
        Gemm.Multiply<float>(1, axes, Op.None, scatter.ToSingle(), Op.None, 0, mapped, workspace);

        // What no sample has shown may still come.
        double least = 1e-4 * scatter.Trace() / axes.Rows;
        return [.. Enumerable.Range(0, axes.Rows).Select(axis => Math.Max(0, Lengths.Dot(mapped.Row(axis), axes.Row(axis))) + least)];
    }

    /// <summary>Each group by Hadamard's matrix. A last group of fewer axes is spread over as many rows as the others.</summary>
    private static Matrix<float> Mixed(Matrix<float> axes, int[][] groups)
    {
        var mixed = new Matrix<float>(groups.Length * GroupAxes, axes.Columns);
        for (int row = 0; row < mixed.Rows; row++)
        {
            foreach ((int place, int axis) in groups[row / GroupAxes].Index())
            {
                float sign = 1 - (2 * (BitOperations.PopCount((uint)(place & row)) & 1));
                RowKernels.AddScaled(sign / MathF.Sqrt(GroupAxes), axes.Row(axis), mixed.Row(row));
            }
        }

        return mixed;
    }

    /// <summary>The groups in the order in which they get their bits. None overtakes an earlier one.</summary>
    private static int[] Allot(double[] worths)
    {
        for (int group = 1; group < worths.Length; group++)
        {
            worths[group] = Math.Min(worths[group], worths[group - 1]);
        }

        return
        [
            .. worths.SelectMany((worth, group) =>
                    Enumerable.Range(0, FineLevels.MaxDepth).Select(bit => (group, gain: worth / Math.Pow(BitGain, bit))))
                .OrderByDescending(offer => offer.gain).Select(offer => offer.group),
        ];
    }

    /// <summary>
    /// How queries lie about their neighbours' centroids, or under the dot product about the origin. The trial's own queries must not
    /// tell: the axes that those few happen to miss would get no bits, and the trial would show no loss.
    /// </summary>
    private Matrix<double> OffsetScatter(Remainders items, Matrix<float>? shaping, Workspace workspace)
    {
        bool isDot = _quantizer.Metric == Metric.Dot;
        Matrix<float> offsets = (shaping ?? items.Residuals).Clone();
        for (int row = 0; row < offsets.Rows; row++)
        {
            if (shaping is null)
            {
                RowKernels.AddScaled(isDot ? 1 : 0, _quantizer.Centroids.Row(items.Cells[row]), offsets.Row(row));
            }
            else
            {
                _quantizer.ToWorking(offsets.Row(row), offsets.Row(row));
                RowKernels.AddScaled(isDot ? 0 : -1, _quantizer.Shape!.Mean, offsets.Row(row));
            }
        }

        ToUnitLength(offsets);
        Matrix<double> scatter = Samples.AsGiven(offsets).Scatter(workspace);
        return shaping is null ? scatter : QueryMoments.WithRidge(scatter, offsets.Rows);
    }

    /// <summary>The levels for so many bits of groups, each with the step that suits its values.</summary>
    private FineLevels LevelsOf(int groupBits)
    {
        int[] depths = [.. _groupOfBit.Take(groupBits).CountBy(group => group).OrderBy(group => group.Key).Select(group => group.Value)];
        float[] spreads = _spreads[..depths.Length];

        // The outermost levels of normal values lie about so many deviations out.
        float[] StepsAt(float factor) =>
            [.. depths.Zip(spreads, (depth, spread) => factor * spread * (1.3f + (0.36f * depth)) / (1 << depth))];
        float[][] steps = Array.ConvertAll(StepFactors, StepsAt);
        double[][] errors = Array.ConvertAll(steps, tried => Errors(new FineLevels(depths, spreads, tried)));
        float[] best = [.. depths.Select((_, group) => steps.Zip(errors).MinBy(tried => tried.Second[group]).First[group])];
        return new FineLevels(depths, spreads, best);
    }

    /// <summary>The mean squared error in each group.</summary>
    private double[] Errors(FineLevels levels)
    {
        var errors = new double[levels.PlaneGroups[0]];
        var scratch = new FineLevels.Scratch();
        var rounded = new float[_coordinates.Columns];
        for (int row = 0; row < _coordinates.Rows; row++)
        {
            Span<float> exact = _coordinates.Row(row);
            exact[..levels.Axes].CopyTo(rounded);
            levels.Encode(rounded, [], scratch);
            for (int group = 0, first = 0; group < errors.Length; group++, first += GroupAxes)
            {
                errors[group] += Lengths.SquaredDistance(exact.Slice(first, GroupAxes), rounded.AsSpan(first)) / _coordinates.Rows;
            }
        }

        return errors;
    }
}
