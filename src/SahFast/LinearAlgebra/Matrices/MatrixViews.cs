using System.Numerics;
using System.Numerics.Tensors;
using CommunityToolkit.HighPerformance;
using SahFast.LinearAlgebra.Products;

namespace SahFast.LinearAlgebra;

/// <summary>Views of flat spans as matrices, and changes of precision and layout.</summary>
internal static class MatrixViews
{
    /// <summary>The start of <paramref name="values"/> as a row-major matrix.</summary>
    public static Span2D<T> AsMatrix<T>(this Span<T> values, int rows, int columns) =>
        values[..checked(rows * columns)].AsSpan2D(rows, columns);

    /// <inheritdoc cref="AsMatrix{T}(Span{T}, int, int)"/>
    public static ReadOnlySpan2D<T> AsMatrix<T>(this ReadOnlySpan<T> values, int rows, int columns) =>
        values[..checked(rows * columns)].AsSpan2D(rows, columns);

    public static Matrix<double> ToDouble(this Matrix<float> matrix) => Convert<float, double>(matrix);

    public static Matrix<float> ToSingle(this Matrix<double> matrix) => Convert<double, float>(matrix);

    public static Matrix<T> Transposed<T>(this Matrix<T> matrix)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var transposed = new Matrix<T>(matrix.Columns, matrix.Rows);
        matrix.TransposeTo(transposed);
        return transposed;
    }

    public static unsafe void TransposeTo<T>(this Matrix<T> matrix, Matrix<T> destination)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Shapes.Require(destination.Rows == matrix.Columns && destination.Columns == matrix.Rows, "A transpose takes m×n to n×m.");
        fixed (T* from = matrix.Data, to = destination.Data)
        {
            Packing<T>.Copy(Block<T>.Of(matrix.Span, from, Op.Transpose), Block<T>.Of(destination.Span, to));
        }
    }

    private static Matrix<TTo> Convert<TFrom, TTo>(Matrix<TFrom> matrix)
        where TFrom : unmanaged, INumberBase<TFrom>
        where TTo : unmanaged, INumberBase<TTo>
    {
        var converted = new Matrix<TTo>(matrix.Rows, matrix.Columns);
        TensorPrimitives.ConvertTruncating<TFrom, TTo>(matrix.Data, converted.Data);
        return converted;
    }
}
