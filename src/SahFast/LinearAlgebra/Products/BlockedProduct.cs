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
    private const int MaxUnpackedRowBytes = 1024;
    private const int TasksPerThread = 4;
    private const long MultipliesPerTask = 1 << 20;

    private int _depthStep;
    private int _taskRows;
    private int _taskColumns;

    // Packing does not pay for two tiles of rows, unless B's rows are so far apart that a panel would crowd into a few cache sets.
    private readonly bool ReadsBInPlace => c.Rows <= 2 * Microkernel<T>.Rows && c.Columns % Microkernel<T>.Columns == 0
        && b.ColumnStride == 1 && b.RowStride * sizeof(T) <= MaxUnpackedRowBytes;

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
        T* buffer = own.PackingBuffer<T>(packedLength + (StripRows * stripStride));
        for (int start = 0; start == 0 || start < a.Columns; start += _depthStep)
        {
            int depth = Math.Min(_depthStep, a.Columns - start);
            Panels panels = PanelsOf(b.Slice(start, firstColumn, depth, columns), buffer);
            for (int row = firstRow; row < endRow; row += StripRows)
            {
                Block<T> strip = a.Slice(row, start, Math.Min(StripRows, endRow - row), depth);
                if (strip.ColumnStride != 1)
                {
                    var copy = new Block<T>(buffer + packedLength, strip.Rows, depth, stripStride);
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly Panels PanelsOf(in Block<T> block, T* buffer)
    {
        if (ReadsBInPlace)
        {
            return new Panels(block.Origin, Microkernel<T>.Columns, block.RowStride);
        }

        Packing<T>.PackPanels(block, buffer);
        return new Panels(buffer, Packing<T>.PanelLength(block.Rows), Microkernel<T>.Columns);
    }

    /// <summary>Row i of <paramref name="target"/> is written up to and including column <paramref name="diagonal"/> + i.</summary>
    [MethodImpl(Simd.Hot)]
    private readonly void MultiplyStrip(in Block<T> strip, in Panels panels, T scale, in Block<T> target, int diagonal)
    {
        int width = Microkernel<T>.Columns;
        for (int row = 0, height; row < strip.Rows; row += height)
        {
            // Seven or eight last rows go faster as two short tiles.
            int left = strip.Rows - row;
            height = Math.Min(left, left is 7 or 8 ? Microkernel<T>.ShortRows : Microkernel<T>.Rows);
            Block<T> rows = strip.RowRange(row, height);
            int wholeColumns = Math.Min(target.Columns, diagonal + row + 1);
            int endColumn = Math.Min(target.Columns, diagonal + row + rows.Rows);
            T* panel = panels.First;
            for (int column = 0; column < endColumn; column += width, panel += panels.Step)
            {
                if (column + width <= wholeColumns)
                {
                    Microkernel<T>.Multiply(alpha, rows, panel, panels.RowStride, scale, target.At(row, column), target.RowStride);
                }
                else if (Kernels.UsesAvx512 && endColumn == wholeColumns && endColumn - column == 2 * Vector<T>.Count)
                {
                    // Half a tile, as 16 outputs leave, is a whole one on the narrower lanes.
                    Microkernel<T>.Multiply<Vector<T>, VectorReals<T>>(
                        alpha, rows, panel, panels.RowStride, scale, target.At(row, column), target.RowStride);
                }
                else
                {
                    Block<T> tile = target.Slice(row, column, rows.Rows, Math.Min(width, endColumn - column));
                    MultiplyEdge(rows, panel, panels.RowStride, scale, tile, diagonal + row - column);
                }
            }
        }
    }

    // An edge goes through a whole tile on the stack, and so rounds exactly as the interior does.
    [MethodImpl(Simd.Hot)]
    private readonly void MultiplyEdge(in Block<T> rows, T* panel, nint panelStride, T scale, in Block<T> target, int diagonal)
    {
        int width = Microkernel<T>.Columns;
        T* tile = stackalloc T[Microkernel<T>.Rows * Microkernel<T>.Columns];
        for (int row = 0; row < target.Rows && scale != T.Zero; row++)
        {
            target.Row(row).CopyTo(new Span<T>(tile + (row * width), width));
        }

        Microkernel<T>.Multiply(alpha, rows, panel, panelStride, scale, tile, width);
        for (int row = 0; row < target.Rows; row++)
        {
            new Span<T>(tile + (row * width), Math.Clamp(diagonal + row + 1, 0, target.Columns)).CopyTo(target.Row(row));
        }
    }

    /// <summary>A block of B as panels one tile wide, each <paramref name="step"/> elements after the last.</summary>
    private readonly struct Panels(T* first, nint step, nint rowStride)
    {
        public readonly T* First = first;
        public readonly nint Step = step;
        public readonly nint RowStride = rowStride;
    }
}
