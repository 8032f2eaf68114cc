using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Baselines.Ba;

/// <summary>
/// Weighted sums of each SVM's active samples, which is where BA spends its time. One pass over the samples serves all the SVMs:
/// by matrix products while many samples are active, and else row by row over a block that stays in cache.
/// </summary>
internal sealed class ActiveSums(Matrix<float> samples, int maxProblems, Workspace workspace)
{
    // Fixed, so that the sums do not depend on the thread count.
    private const int MaxSlabs = 16;
    private const int CachedValues = 48 * 1024;

    // Products do all the work, needed or not, but some times faster than single rows, given enough SVMs to fill their tiles.
    private const double DenseShare = 0.3;
    private const int DenseOverhead = 8;

    private readonly int _blockRows = Math.Max(16, CachedValues / samples.Columns);
    private readonly Matrix<float>[] _slabs = [.. Enumerable.Range(0, Math.Clamp(samples.Rows / 1024, 1, MaxSlabs))
        .Select(_ => new Matrix<float>(maxProblems, samples.Columns))];

    private readonly Matrix<float> _directions = new(maxProblems, samples.Columns);
    private readonly float[][] _factors = [.. Enumerable.Repeat<float[]>([], workspace.Workers.Count)];

    /// <summary>Σ (w·x − y) x, a row for each problem, valid until the next call.</summary>
    public Matrix<float> Errors(List<SvmProblem> problems) => Sum(problems, curvature: false);

    /// <summary>Σ (d·x) x, where d is the problem's direction; likewise.</summary>
    public Matrix<float> Curvatures(List<SvmProblem> problems)
    {
        for (int index = 0; index < problems.Count; index++)
        {
            problems[index].Direction.CopyTo(_directions.Row(index));
        }

        return Sum(problems, curvature: true);
    }

    private static ReadOnlySpan<int> Within(ReadOnlySpan<int> ascending, int first, int end)
    {
        int from = ascending.BinarySearch(first), to = ascending.BinarySearch(end);
        return ascending[(from < 0 ? ~from : from)..(to < 0 ? ~to : to)];
    }

    private Matrix<float> Sum(List<SvmProblem> problems, bool curvature)
    {
        bool dense = problems.Sum(problem => (double)problem.Active.Length) > DenseShare * samples.Rows * (problems.Count + DenseOverhead);
        int used = problems.Count * samples.Columns;
        workspace.Workers.For(_slabs.Length, (slab, worker) =>
        {
            _slabs[slab].Data.AsSpan(0, used).Clear();
            int end = (int)((slab + 1L) * samples.Rows / _slabs.Length);
            for (int first = (int)((long)slab * samples.Rows / _slabs.Length); first < end; first += _blockRows)
            {
                int count = Math.Min(_blockRows, end - first);
                if (dense)
                {
                    AddByProducts(problems, first, count, curvature, _slabs[slab], worker);
                }
                else
                {
                    AddByRows(problems, first, count, curvature, _slabs[slab]);
                }
            }
        });

        Span<float> total = _slabs[0].Data.AsSpan(0, used);
        foreach (Matrix<float> slab in _slabs.AsSpan(1))
        {
            TensorPrimitives.Add(total, slab.Data.AsSpan(0, used), total);
        }

        return _slabs[0];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void AddByRows(List<SvmProblem> problems, int first, int count, bool curvature, Matrix<float> sums)
    {
        int dimension = samples.Columns;
        for (int index = 0; index < problems.Count; index++)
        {
            SvmProblem problem = problems[index];
            fixed (float* origin = samples.Data, direction = problem.Direction, sum = sums.Row(index))
            {
                foreach (int sample in Within(problem.Active, first, first + count))
                {
                    float* row = origin + ((long)sample * dimension);
                    float factor = curvature ? RowKernels.Dot(row, direction, dimension) : problem.Outputs[sample] - problem.Labels[sample];
                    RowKernels.AddScaled(factor, row, sum, dimension);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddByProducts(List<SvmProblem> problems, int first, int count, bool curvature, Matrix<float> sums, int worker)
    {
        Workspace own = workspace.ForWorker(worker);
        Span<float> scratch = Buffers.Take(ref _factors[worker], 2 * problems.Count * count);
        Span2D<float> factors = scratch.AsMatrix(problems.Count, count), dots = scratch[(problems.Count * count)..].AsMatrix(count, problems.Count);
        if (curvature)
        {
            Gemm.Multiply<float>(1, samples.RowRange(first, count), Op.None, _directions.RowRange(0, problems.Count), Op.Transpose, 0, dots, own);
        }

        factors.Clear();
        for (int index = 0; index < problems.Count; index++)
        {
            SvmProblem problem = problems[index];
            foreach (int sample in Within(problem.Active, first, first + count))
            {
                factors[index, sample - first] = curvature ? dots[sample - first, index] : problem.Outputs[sample] - problem.Labels[sample];
            }
        }

        Gemm.Multiply<float>(1, factors, Op.None, samples.RowRange(first, count), Op.None, 1, sums.RowRange(0, problems.Count), own);
    }
}
