using System.Numerics;
using System.Runtime.CompilerServices;

namespace SahFast.LinearAlgebra.Eigen;

/// <summary>
/// Cuppen's method for a symmetric tridiagonal matrix: solve its two halves, then join them through a rank-one update.
/// Eigenvalues are found in double; the eigenvectors, whose products are most of the work, are kept in T.
/// </summary>
internal sealed unsafe class DivideAndConquer<T>(int order, Workspace workspace) : IDisposable
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int RootsPerTask = 16;

    // One block holds the eigenvectors, their copies during a join, and the join's mixing matrix.
    private readonly NativeMatrix<T> _memory = new(3 * order, order);
    private readonly double[] _coupling = new double[order];
    private readonly double[] _poles = new double[order];
    private readonly double[] _z = new double[order];
    private readonly double[] _scratch = new double[order];
    private readonly SecularRoot[] _roots = new SecularRoot[order];
    private readonly Support[] _support = new Support[order];
    private readonly int[] _ascending = new int[order];
    private readonly int[] _active = new int[order];
    private Action<int, int>? _findSomeRoots;
    private int _activeCount;

    /// <summary>Which half's columns an eigenvector fills, or that it takes no part in the join.</summary>
    private enum Support : byte
    {
        Left,
        Both,
        Right,
        Deflated,
    }

    /// <summary>Finds as many of the largest eigenpairs as <paramref name="vectors"/> has rows. Destroys the diagonal.</summary>
    public void Solve(Span<double> diagonal, ReadOnlySpan<double> offDiagonal, Span<T> values, Block<T> vectors)
    {
        Block<T> all = _memory.Block.RowRange(0, order);
        all.Clear();
        SolvePart(diagonal, offDiagonal, all, vectors.Rows);
        SortAscending(diagonal);
        for (int rank = 0; rank < vectors.Rows; rank++)
        {
            int row = _ascending[order - 1 - rank];
            values[rank] = T.CreateTruncating(diagonal[row]);
            all.Row(row).CopyTo(vectors.Row(rank));
        }
    }

    public void Dispose() => _memory.Dispose();

    [MethodImpl(Simd.Hot)]
    private void SolvePart(Span<double> values, ReadOnlySpan<double> offDiagonal, Block<T> vectors, int wanted)
    {
        if (values.Length == 1)
        {
            vectors[0, 0] = T.One;
            return;
        }

        int head = values.Length / 2, tail = values.Length - head;
        double link = offDiagonal[head - 1], scale = Math.Sqrt(Math.Abs(link));
        values[head - 1] -= Math.Abs(link);
        values[head] -= Math.Abs(link);
        SolvePart(values[..head], offDiagonal, vectors.Slice(0, 0, head, head), head);
        SolvePart(values[head..], offDiagonal[head..], vectors.Slice(head, head, tail, tail), tail);
        for (int row = 0; row < values.Length; row++)
        {
            (_coupling[row], _support[row]) = row < head
                ? (double.CreateTruncating(vectors[row, head - 1]) * scale, Support.Left)
                : (double.CreateTruncating(vectors[row, head]) * Math.CopySign(scale, link), Support.Right);
        }

        int active = Deflate(values, vectors, Math.Sqrt(2) * scale);
        FindRoots(values, active);
        Join(values, vectors, active, Math.Min(wanted, active));
    }

    private void SortAscending(ReadOnlySpan<double> values)
    {
        for (int row = 0; row < values.Length; row++)
        {
            (_scratch[row], _ascending[row]) = (values[row], row);
        }

        Array.Sort(_scratch, _ascending, 0, values.Length);
    }

    /// <summary>
    /// Sets aside the eigenpairs that the update leaves alone: those with a negligible coupling, and one of any two with nearly
    /// equal values, after a rotation. Lists the others in <see cref="_active"/>, ascending, and returns their count.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private int Deflate(Span<double> values, Block<T> vectors, double couplingNorm)
    {
        SortAscending(values);
        double norm = Math.Max(Math.Max(-_scratch[0], _scratch[values.Length - 1]), couplingNorm * couplingNorm);
        double tolerance = 4 * Precision<T>.Roundoff * Math.Max(norm, Precision<T>.Roundoff);
        int active = 0;
        foreach (int row in _ascending.AsSpan(0, values.Length))
        {
            if (Math.Abs(_coupling[row]) * couplingNorm <= tolerance)
            {
                _support[row] = Support.Deflated;
                continue;
            }

            if (active > 0 && TryAbsorb(values, vectors, row, _active[active - 1], tolerance))
            {
                active--;
            }

            _active[active++] = row;
        }

        return active;
    }

    [MethodImpl(Simd.Hot)]
    private bool TryAbsorb(Span<double> values, Block<T> vectors, int row, int previous, double tolerance)
    {
        double length = Math.Sqrt((_coupling[row] * _coupling[row]) + (_coupling[previous] * _coupling[previous]));
        double cos = _coupling[row] / length, sin = _coupling[previous] / length, gap = values[row] - values[previous];
        if (Math.Abs(gap * cos * sin) > tolerance)
        {
            return false;
        }

        RowKernels.Rotate(T.CreateTruncating(cos), T.CreateTruncating(sin), vectors.At(row, 0), vectors.At(previous, 0), vectors.Columns);
        values[row] -= gap * sin * sin;
        values[previous] += gap * sin * sin;
        _coupling[row] = length;
        _support[row] = _support[row] == _support[previous] ? _support[row] : Support.Both;
        _support[previous] = Support.Deflated;
        return true;
    }

    [MethodImpl(Simd.Hot)]
    private void FindRoots(ReadOnlySpan<double> values, int active)
    {
        Span<double> poles = _poles.AsSpan(0, active), z = _z.AsSpan(0, active);
        for (int i = 0; i < active; i++)
        {
            (poles[i], z[i]) = (values[_active[i]], _coupling[_active[i]]);
        }

        _activeCount = active;
        workspace.Workers.For(Shapes.DivideUp(active, RootsPerTask), _findSomeRoots ??= FindSomeRoots);
        SecularEquation.Refit(poles, _roots, z, _scratch);
        for (int i = 0; i < active; i++)
        {
            _coupling[_active[i]] = z[i];
        }
    }

    private void FindSomeRoots(int task, int worker)
    {
        for (int i = task * RootsPerTask; i < Math.Min(_activeCount, (task + 1) * RootsPerTask); i++)
        {
            _roots[i] = SecularEquation.FindRoot(_poles.AsSpan(0, _activeCount), _z.AsSpan(0, _activeCount), i);
        }
    }

    /// <summary>Writes the <paramref name="wanted"/> largest roots' eigenpairs first, and the deflated ones last.</summary>
    [MethodImpl(Simd.Hot)]
    private void Join(Span<double> values, Block<T> vectors, int active, int wanted)
    {
        int size = values.Length, head = size / 2;
        Block<T> old = _memory.Block.Slice(order, 0, size, size), mixing = _memory.Block.Slice(2 * order, 0, wanted, active);

        // Grouping the old vectors by support lets each half's product skip the zeros.
        int endLeft = Gather(Support.Left, values, vectors, old, 0);
        int endBoth = Gather(Support.Both, values, vectors, old, endLeft);
        Gather(Support.Deflated, values, vectors, old, Gather(Support.Right, values, vectors, old, endBoth));
        for (int row = 0; row < wanted; row++)
        {
            SecularRoot root = _roots[active - wanted + row];
            values[row] = root.Value;
            double inverseLength = 1 / SecularEquation.Eigenvector(_poles.AsSpan(0, active), _z, root, _scratch);
            Span<T> weights = mixing.Row(row);
            for (int i = 0; i < weights.Length; i++)
            {
                weights[i] = T.CreateTruncating(_scratch[i] * inverseLength);
            }
        }

        Block<T> left = old.Slice(0, 0, endBoth, head), right = old.Slice(endLeft, head, active - endLeft, size - head);
        Block<T> joined = vectors.RowRange(0, wanted);
        Gemm.Multiply(T.One, mixing.ColumnRange(0, left.Rows), left, T.Zero, joined.ColumnRange(0, head), workspace);
        Gemm.Multiply(T.One, mixing.ColumnRange(endLeft, right.Rows), right, T.Zero, joined.ColumnRange(head, size - head), workspace);
        values[wanted..active].Fill(double.NegativeInfinity);
        for (int row = active; row < size; row++)
        {
            values[row] = _poles[row];
            old.Row(row).CopyTo(vectors.Row(row));
        }
    }

    [MethodImpl(Simd.Hot)]
    private int Gather(Support support, ReadOnlySpan<double> values, Block<T> vectors, Block<T> gathered, int next)
    {
        for (int row = 0; row < values.Length; row++)
        {
            if (_support[row] == support)
            {
                (_poles[next], _z[next]) = (values[row], _coupling[row]);
                vectors.Row(row).CopyTo(gathered.Row(next++));
            }
        }

        return next;
    }
}
