using CommunityToolkit.HighPerformance;

namespace SahFast.LinearAlgebra;

/// <summary>A dense row-major matrix that owns its array. Kernels take the <see cref="Span2D{T}"/> views that it converts to.</summary>
internal sealed class Matrix<T>
    where T : unmanaged
{
    public Matrix(int rows, int columns)
        : this(new T[checked(rows * columns)], rows, columns)
    {
    }

    public Matrix(T[] data, int rows, int columns)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(data.LongLength, (long)rows * columns);
        (Data, Rows, Columns) = (data, rows, columns);
    }

    public T[] Data { get; }

    public int Rows { get; }

    public int Columns { get; }

    public Span2D<T> Span => Data.AsSpan().AsMatrix(Rows, Columns);

    public ref T this[int row, int column] => ref Data[(row * Columns) + column];

    public static implicit operator Span2D<T>(Matrix<T> matrix) => matrix.Span;

    public static implicit operator ReadOnlySpan2D<T>(Matrix<T> matrix) => matrix.Span;

    /// <summary>For a large matrix that workers fill, so that no one thread first clears it.</summary>
    public static Matrix<T> Uninitialized(int rows, int columns) =>
        new(GC.AllocateUninitializedArray<T>(checked(rows * columns)), rows, columns);

    public Span<T> Row(int row) => Data.AsSpan(row * Columns, Columns);

    public Span2D<T> RowRange(int first, int count) => Data.AsSpan(first * Columns, count * Columns).AsMatrix(count, Columns);

    public Matrix<T> Clone() => new((T[])Data.Clone(), Rows, Columns);
}
