using System.Numerics;
using CommunityToolkit.HighPerformance;
using SahFast.Reference;

namespace SahFast.Tests.LinearAlgebra;

/// <summary>A strided matrix inside a frame of NaN. A stray read poisons the result, and a stray write breaks the frame.</summary>
internal sealed class Framed<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int Margin = 3;
    private readonly T[,] _cells;
    private readonly int _rows;
    private readonly int _columns;

    public Framed(int rows, int columns)
        : this(NaiveAlgebra.Build(rows, columns, (_, _) => double.NaN))
    {
    }

    public Framed(double[,] values)
    {
        (_rows, _columns) = (values.GetLength(0), values.GetLength(1));
        _cells = new T[_rows + (2 * Margin), _columns + (2 * Margin)];
        _cells.AsSpan().Fill(T.NaN);
        for (int row = 0; row < _rows; row++)
        {
            for (int column = 0; column < _columns; column++)
            {
                _cells[row + Margin, column + Margin] = T.CreateTruncating(values[row, column]);
            }
        }
    }

    public Span2D<T> Span => new(_cells, Margin, Margin, _rows, _columns);

    /// <summary>The values, once the frame is seen to be whole.</summary>
    public double[,] Read()
    {
        for (int row = -Margin; row < _rows + Margin; row++)
        {
            for (int column = -Margin; column < _columns + Margin; column++)
            {
                bool inside = row >= 0 && row < _rows && column >= 0 && column < _columns;
                if (!inside && !T.IsNaN(_cells[row + Margin, column + Margin]))
                {
                    Assert.Fail($"A write strayed to ({row}, {column}) of a {_rows}×{_columns} matrix.");
                }
            }
        }

        return NaiveAlgebra.Build(_rows, _columns, (row, column) => double.CreateTruncating(_cells[row + Margin, column + Margin]));
    }
}
