using System.Runtime.CompilerServices;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Baselines.Ba;

/// <summary>
/// BA's encoder: a linear SVM for each bit, all taking their Newton steps together. While many samples lie inside the margins, matrix
/// products serve all the bits at once. Later each bit reads only its own few samples, which then stay in cache.
/// </summary>
internal sealed class LinearSvms
{
    private const int MaxNewtonSteps = 1000;

    // Products do all the work, needed or not, but some times faster than single rows, given enough bits to repay their packing.
    private const double DenseShare = 0.2;
    private const int DenseOverhead = 16;

    // The share of the samples that the preconditioner expects inside a margin.
    private const double TypicalShare = 0.1;

    private readonly Matrix<float> _samples;
    private readonly Workspace _workspace;
    private readonly Matrix<float> _byDimension;
    private readonly Matrix<float> _bySample;

    /// <param name="samples">One a row, the last column all ones.</param>
    /// <param name="bits">The number of SVMs.</param>
    /// <param name="workspace">The threads.</param>
    public LinearSvms(Matrix<float> samples, int bits, Workspace workspace)
    {
        (_samples, _workspace) = (samples, workspace);
        _byDimension = new Matrix<float>(bits, samples.Columns);
        _bySample = new Matrix<float>(bits, samples.Rows);

        // Every bit's Hessian resembles this one. It needs a third of the iterations that LIBLINEAR's diagonal does.
        Matrix<double> hessian = Dense.Scaled(2 * SvmProblem.Cost * TypicalShare, Samples.AsGiven(samples).Scatter(workspace));
        Matrix<float> factor = Dense.FactorWithRidge(hessian, ridge: 1, rounding: 1e-5, workspace).ToSingle();
        Problems = [.. Enumerable.Range(0, bits).Select(_ => new SvmProblem(samples.Rows, samples.Columns, factor))];
    }

    public IReadOnlyList<SvmProblem> Problems { get; }

    /// <summary>The samples' codes under the present weights, a row of ±1 each.</summary>
    public Matrix<float> Encode()
    {
        for (int bit = 0; bit < Problems.Count; bit++)
        {
            Problems[bit].Outputs.CopyTo(_bySample.Row(bit));
        }

        return Dense.Signs(_bySample.Transposed());
    }

    /// <summary>Fits the bits whose column of ±1 <paramref name="codes"/> has changed, each from its last weights.</summary>
    public void Fit(Matrix<float> codes)
    {
        Matrix<float> labels = codes.Transposed();
        List<SvmProblem> open = [];
        foreach ((int bit, SvmProblem problem) in Problems.Index().Where(each => !labels.Row(each.Index).SequenceEqual(each.Item.Labels)))
        {
            labels.Row(bit).CopyTo(problem.Labels);
            labels.Row(bit).CopyTo(_bySample.Row(open.Count));
            open.Add(problem);
        }

        SumSamples(open.Count);
        _workspace.Workers.For(open.Count, (index, _) => open[index].Start(_byDimension.Row(index)));
        for (int step = 0; step < MaxNewtonSteps && open.Count > 0; step++)
        {
            open = Advance(open, (problem, index, own) => problem.BeginStep(SumActive(problem, index, curvature: false), own));
            FindSteps(open);
            Project(open, problem => problem.Step);
            open = Advance(open, (problem, index, _) => problem.TakeStep(_bySample.Row(index)));
        }
    }

    private static void ClearInactive(Span<float> values, ReadOnlySpan<int> active)
    {
        int next = 0;
        foreach (int sample in active)
        {
            values[next..sample].Clear();
            next = sample + 1;
        }

        values[next..].Clear();
    }

    private void FindSteps(List<SvmProblem> open)
    {
        while (open.Sum(problem => (double)problem.Active.Length) > DenseShare * _samples.Rows * (open.Count + DenseOverhead))
        {
            Project(open, problem => problem.Direction);
            _workspace.Workers.For(open.Count, (index, _) => ClearInactive(_bySample.Row(index), open[index].Active));
            SumSamples(open.Count);
            open = Advance(open, (problem, index, own) => problem.RefineStep(_byDimension.Row(index), own));
        }

        _workspace.Workers.For(open.Count, (index, worker) =>
        {
            while (open[index].RefineStep(SumActive(open[index], index, curvature: true), _workspace.ForWorker(worker)))
            {
                _workspace.Workers.Cancellation.ThrowIfCancellationRequested();
            }
        });
    }

    /// <summary>Σ (d·x) x along the problem's direction d, or else Σ (w·x − y) x, over its active samples.</summary>
    [MethodImpl(Simd.Hot)]
    private unsafe Span<float> SumActive(SvmProblem problem, int index, bool curvature)
    {
        Span<float> sums = _byDimension.Row(index);
        ReadOnlySpan<int> active = problem.Active;
        sums.Clear();
        fixed (float* origin = _samples.Data, direction = problem.Direction, sum = sums)
        {
            for (int at = 0; at < active.Length; at++)
            {
                int sample = active[at];
                float* row = origin + ((long)sample * sums.Length),
                    later = origin + ((long)active[Math.Min(at + 2, active.Length - 1)] * sums.Length);
                for (int column = 0; column < sums.Length; column += Simd.CacheLine / sizeof(float))
                {
                    Simd.Prefetch(later + column);
                }

                float factor = curvature ? RowKernels.Dot(row, direction, sums.Length) : problem.Outputs[sample] - problem.Labels[sample];
                RowKernels.AddScaled(factor, row, sum, sums.Length);
            }
        }

        return sums;
    }

    /// <summary>Each problem's row of <see cref="_bySample"/> becomes the products of the samples with one of its vectors.</summary>
    private void Project(List<SvmProblem> open, Func<SvmProblem, float[]> vector)
    {
        for (int index = 0; index < open.Count; index++)
        {
            vector(open[index]).CopyTo(_byDimension.Row(index));
        }

        Gemm.Multiply<float>(
            1, _byDimension.RowRange(0, open.Count), Op.None, _samples, Op.Transpose, 0, _bySample.RowRange(0, open.Count), _workspace);
    }

    /// <summary>
    /// Each row of <see cref="_byDimension"/> becomes the sum of the samples, weighed by its row of <see cref="_bySample"/>.
    /// </summary>
    private void SumSamples(int rows) =>
        Gemm.Multiply<float>(1, _bySample.RowRange(0, rows), Op.None, _samples, Op.None, 0, _byDimension.RowRange(0, rows), _workspace);

    /// <summary>The problems for which <paramref name="advance"/> says that there is more to do.</summary>
    private List<SvmProblem> Advance(List<SvmProblem> open, Func<SvmProblem, int, Workspace, bool> advance)
    {
        var unfinished = new bool[open.Count];
        _workspace.Workers.For(
            open.Count, (index, worker) => unfinished[index] = advance(open[index], index, _workspace.ForWorker(worker)));
        return [.. open.Where((_, index) => unfinished[index])];
    }
}
