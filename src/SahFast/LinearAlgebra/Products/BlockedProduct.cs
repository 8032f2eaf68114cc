using System.Numerics;
using System.Runtime.CompilerServices;

namespace SahFast.LinearAlgebra.Products;

/// <summary>
/// C = alpha·A·B + beta·C, whole or on and below the diagonal. A packed block of B stays in the L2 cache while six rows of A
/// at a time sweep across it from L1. Each element sums its terms in one order, however C is split into tasks and tiles.
/// </summary>
internal unsafe struct BlockedProduct<T>(T alpha, Block<T> a, Block<T> b, T beta, Block<T> c, bool lowerOnly) : IKernelJob
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int MinDepth = 80;
    private const int MaxDepth = 256;
    private const int PackedBytes = 256 * 1024;
    private const int StripRows = 16 * Microkernel<T>.Rows;
    private const int TasksPerThread = 4;
    private const long MultipliesPerTask = 1 << 20;

    private int _depthStep;
    private int _taskRows;
    private int _taskColumns;

    public void Compute(Workspace workspace)
    {
        if (c.Rows == 0 || c.Columns == 0)
        {
            return;
        }

        // With few rows of Aᵀ the time goes to reading B, which streams best in shallow blocks of whole rows.
        int packed = PackedBytes / sizeof(T);
        bool streamsB = a.ColumnStride != 1 && b.ColumnStride == 1 && c.Rows <= StripRows;
        _depthStep = EvenStep(Math.Max(a.Columns, 1), streamsB ? Math.Clamp(packed / c.Columns & -8, MinDepth, MaxDepth) : MaxDepth, 8);
        _taskColumns = EvenStep(c.Columns, packed / Math.Max(_depthStep, MinDepth), Microkernel<T>.Columns);
        _taskRows = c.Rows;
        int threads = workspace.Workers.Count;
        if (threads > 1)
        {
            SplitAmong(threads);
        }

        workspace.Run(Shapes.DivideUp(c.Rows, _taskRows) * Shapes.DivideUp(c.Columns, _taskColumns), this);
    }

    [MethodImpl(Simd.Hot)]
    public readonly void Run(int task, Workspace own)
    {
        (int columnTask, int rowTask) = Math.DivRem(task, Shapes.DivideUp(c.Rows, _taskRows));
        int firstColumn = columnTask * _taskColumns, firstRow = rowTask * _taskRows;
        int endRow = firstRow + Math.Min(_taskRows, c.Rows - firstRow);
        int columns = Math.Min(_taskColumns, (lowerOnly ? endRow : c.Columns) - firstColumn);
        if (columns <= 0)
        {
            return;
        }

        firstRow = lowerOnly ? Math.Max(firstRow, firstColumn) : firstRow;
        int stripStride = _depthStep + (Simd.CacheLine / sizeof(T));
        int packedLength = Packing<T>.PanelLength(_depthStep) * (_taskColumns / Microkernel<T>.Columns);
        T* panels = own.PackingBuffer<T>(packedLength + (StripRows * stripStride));
        for (int start = 0; start == 0 || start < a.Columns; start += _depthStep)
        {
            int depth = Math.Min(_depthStep, a.Columns - start);
            Packing<T>.PackPanels(b.Slice(start, firstColumn, depth, columns), panels);
            for (int row = firstRow; row < endRow; row += StripRows)
            {
                Block<T> strip = a.Slice(row, start, Math.Min(StripRows, endRow - row), depth);
                if (strip.ColumnStride != 1)
                {
                    var copy = new Block<T>(panels + packedLength, strip.Rows, depth, stripStride);
                    Packing<T>.Copy(strip, copy);
                    strip = copy;
                }

                int diagonal = lowerOnly ? row - firstColumn : columns;
                MultiplyStrip(strip, panels, start == 0 ? beta : T.One, c.Slice(row, firstColumn, strip.Rows, columns), diagonal);
            }

            own.Workers.Cancellation.ThrowIfCancellationRequested();
        }
    }

    /// <summary>The step, in whole units, that cuts a length into the fewest even parts of about the limit.</summary>
    private static int EvenStep(int length, int limit, int unit) =>
        Shapes.RoundUp(Shapes.DivideUp(length, Shapes.DivideUp(length, limit)), unit);

    // Every task packs its own part of B, so tasks are as tall as balance allows.
    private void SplitAmong(int threads)
    {
        int wanted = (int)Math.Clamp((double)c.Rows * c.Columns * a.Columns / MultipliesPerTask, 1, threads * TasksPerThread);
        int rowTasks = Math.Clamp(c.Rows / (2 * StripRows), 1, Shapes.DivideUp(wanted, Shapes.DivideUp(c.Columns, _taskColumns)));
        _taskRows = Shapes.RoundUp(Shapes.DivideUp(c.Rows, rowTasks), Microkernel<T>.Rows);
        int columnTasks = Math.Max(Shapes.DivideUp(c.Columns, _taskColumns), Shapes.DivideUp(Math.Min(wanted, threads), rowTasks));
        _taskColumns = Shapes.RoundUp(Shapes.DivideUp(c.Columns, columnTasks), Microkernel<T>.Columns);
    }

    /// <summary>Row i of <paramref name="target"/> is written up to and including column <paramref name="diagonal"/> + i.</summary>
    [MethodImpl(Simd.Hot)]
    private readonly void MultiplyStrip(in Block<T> strip, T* panels, T scale, in Block<T> target, int diagonal)
    {
        int width = Microkernel<T>.Columns;
        for (int row = 0; row < strip.Rows; row += Microkernel<T>.Rows)
        {
            Block<T> rows = strip.RowRange(row, Math.Min(Microkernel<T>.Rows, strip.Rows - row));
            int wholeColumns = Math.Min(target.Columns, diagonal + row + 1);
            int endColumn = Math.Min(target.Columns, diagonal + row + rows.Rows);
            T* panel = panels;
            for (int column = 0; column < endColumn; column += width, panel += Packing<T>.PanelLength(strip.Columns))
            {
                if (column + width <= wholeColumns)
                {
                    Microkernel<T>.Multiply(alpha, rows, panel, scale, target.At(row, column), target.RowStride);
                }
                else
                {
                    Block<T> tile = target.Slice(row, column, rows.Rows, Math.Min(width, endColumn - column));
                    MultiplyEdge(rows, panel, scale, tile, diagonal + row - column);
                }
            }
        }
    }

    // An edge goes through a whole tile on the stack, and so rounds exactly as the interior does.
    [MethodImpl(Simd.Hot)]
    private readonly void MultiplyEdge(in Block<T> rows, T* panel, T scale, in Block<T> target, int diagonal)
    {
        int width = Microkernel<T>.Columns;
        T* tile = stackalloc T[Microkernel<T>.Rows * Microkernel<T>.Columns];
        for (int row = 0; row < target.Rows && scale != T.Zero; row++)
        {
            target.Row(row).CopyTo(new Span<T>(tile + (row * width), width));
        }

        Microkernel<T>.Multiply(alpha, rows, panel, scale, tile, width);
        for (int row = 0; row < target.Rows; row++)
        {
            new Span<T>(tile + (row * width), Math.Clamp(diagonal + row + 1, 0, target.Columns)).CopyTo(target.Row(row));
        }
    }
}
