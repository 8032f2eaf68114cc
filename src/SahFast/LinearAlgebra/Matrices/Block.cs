using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;

namespace SahFast.LinearAlgebra;

/// <summary>
/// An unchecked view of a matrix in pinned or native memory. Unlike a span it can cross threads, and it transposes for free.
/// </summary>
internal readonly unsafe struct Block<T>(T* origin, int rows, int columns, nint rowStride, nint columnStride = 1)
    where T : unmanaged
{
    public readonly T* Origin = origin;
    public readonly int Rows = rows;
    public readonly int Columns = columns;
    public readonly nint RowStride = rowStride;
    public readonly nint ColumnStride = columnStride;

    public Block<T> Transposed => new(Origin, Columns, Rows, ColumnStride, RowStride);

    public ref T this[int row, int column] => ref *At(row, column);

    /// <summary>A view of <paramref name="matrix"/>, which the caller has pinned at <paramref name="origin"/>.</summary>
    public static Block<T> Of(ReadOnlySpan2D<T> matrix, T* origin, Op op = Op.None)
    {
        nint stride = matrix.Height > 1 && matrix.Width > 0
            ? (nint)((T*)Unsafe.AsPointer(ref matrix.DangerousGetReferenceAt(1, 0)) - origin)
            : matrix.Width;
        var block = new Block<T>(origin, matrix.Height, matrix.Width, stride);
        return op == Op.None ? block : block.Transposed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T* At(int row, int column) => Origin + (row * RowStride) + (column * ColumnStride);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Block<T> Slice(int row, int column, int height, int width) => new(At(row, column), height, width, RowStride, ColumnStride);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Block<T> RowRange(int first, int count) => Slice(first, 0, count, Columns);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Block<T> ColumnRange(int first, int count) => Slice(0, first, Rows, count);

    /// <summary>One row of a view that is not transposed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Row(int row) => new(At(row, 0), Columns);

    public void Clear()
    {
        for (int row = 0; row < Rows; row++)
        {
            Row(row).Clear();
        }
    }
}
