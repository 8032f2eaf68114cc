using System.Numerics.Tensors;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Baselines.Ba;

/// <summary>BA's encoder: a linear SVM for each bit. They advance in step, so that each pass over the samples serves them all.</summary>
internal sealed class LinearSvms
{
    private const int MaxNewtonSteps = 1000;

    private readonly Matrix<float> _samples;
    private readonly Workspace _workspace;
    private readonly ActiveSums _sums;
    private readonly float[] _meanSquares;
    private readonly Matrix<float> _byDimension;
    private readonly Matrix<float> _bySample;

    /// <param name="samples">One a row, the last column all ones.</param>
    /// <param name="bits">The number of SVMs.</param>
    /// <param name="workspace">The threads.</param>
    public LinearSvms(Matrix<float> samples, int bits, Workspace workspace)
    {
        (_samples, _workspace) = (samples, workspace);
        Problems = [.. Enumerable.Range(0, bits).Select(_ => new SvmProblem(samples.Rows, samples.Columns))];
        _sums = new ActiveSums(samples, bits, workspace);
        _byDimension = new Matrix<float>(bits, samples.Columns);
        _bySample = new Matrix<float>(bits, samples.Rows);
        _meanSquares = new float[samples.Columns];
        for (int row = 0; row < samples.Rows; row++)
        {
            TensorPrimitives.MultiplyAdd(samples.Row(row), samples.Row(row), _meanSquares, _meanSquares);
        }

        TensorPrimitives.Divide(_meanSquares, samples.Rows, _meanSquares);
    }

    public IReadOnlyList<SvmProblem> Problems { get; }

    /// <summary>Turns outputs into codes of ±1, in place.</summary>
    public static Matrix<float> Signs(Matrix<float> outputs)
    {
        foreach (ref float output in outputs.Data.AsSpan())
        {
            output = (2 * (output >= 0 ? 1 : 0)) - 1;
        }

        return outputs;
    }

    /// <summary>The samples' codes under the present weights, a row of ±1 each.</summary>
    public Matrix<float> Encode()
    {
        for (int bit = 0; bit < Problems.Count; bit++)
        {
            Problems[bit].Outputs.CopyTo(_bySample.Row(bit));
        }

        return Signs(_bySample.Transposed());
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

        Gemm.Multiply<float>(1, _bySample.RowRange(0, open.Count), Op.None, _samples, Op.None, 0, _byDimension.RowRange(0, open.Count), _workspace);
        _workspace.Workers.For(open.Count, (index, _) => open[index].Start(_byDimension.Row(index)));
        for (int step = 0; step < MaxNewtonSteps && open.Count > 0; step++)
        {
            Matrix<float> errors = _sums.Errors(open);
            open = Advance(open, (problem, index) => problem.BeginStep(errors.Row(index), _meanSquares));
            FindSteps(open);
            open = TakeSteps(open);
        }
    }

    private void FindSteps(List<SvmProblem> open)
    {
        for (int iteration = 0; iteration < Math.Max(5, _samples.Columns) && open.Count > 0; iteration++)
        {
            Matrix<float> curvatures = _sums.Curvatures(open);
            open = Advance(open, (problem, index) => problem.RefineStep(curvatures.Row(index)));
        }
    }

    private List<SvmProblem> TakeSteps(List<SvmProblem> open)
    {
        for (int index = 0; index < open.Count; index++)
        {
            open[index].Step.CopyTo(_byDimension.Row(index));
        }

        Gemm.Multiply<float>(1, _byDimension.RowRange(0, open.Count), Op.None, _samples, Op.Transpose, 0, _bySample.RowRange(0, open.Count), _workspace);
        return Advance(open, (problem, index) => problem.TakeStep(_bySample.Row(index)));
    }

    /// <summary>The problems for which <paramref name="advance"/> says that there is more to do.</summary>
    private List<SvmProblem> Advance(List<SvmProblem> open, Func<SvmProblem, int, bool> advance)
    {
        var unfinished = new bool[open.Count];
        _workspace.Workers.For(open.Count, (index, _) => unfinished[index] = advance(open[index], index));
        return [.. open.Where((_, index) => unfinished[index])];
    }
}
