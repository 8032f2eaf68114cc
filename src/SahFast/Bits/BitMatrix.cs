using System.Numerics;
using System.Runtime.CompilerServices;

namespace SahFast.Bits;

/// <summary>The paper's B: a matrix of ±1 with a packed row for each bit and a column for each sample. Padding is 0.</summary>
internal sealed class BitMatrix
{
    private readonly ulong[] _words;
    private readonly int _wordsPerRow;

    public BitMatrix(int rows, int columns)
    {
        (Rows, Columns, _wordsPerRow) = (rows, columns, (int)((columns + 63L) / 64));
        _words = new ulong[checked(rows * _wordsPerRow)];
    }

    public int Rows { get; }

    public int Columns { get; }

    /// <summary>Whether the entry is +1.</summary>
    public bool this[int row, int column] => ((Row(row)[column / 64] >> column) & 1) != 0;

    public Span<ulong> Row(int row) => _words.AsSpan(row * _wordsPerRow, _wordsPerRow);

    /// <summary>B·1.</summary>
    public double[] RowSums()
    {
        var sums = new double[Rows];
        var minusOnes = new ulong[_wordsPerRow];
        for (int row = 0; row < Rows; row++)
        {
            sums[row] = -Dot(Row(row), minusOnes);
        }

        return sums;
    }

    /// <summary>B·Bᵀ, row-major.</summary>
    public double[] Gram(Workers workers)
    {
        var gram = new double[Rows * Rows];
        workers.For(Rows, (row, _) =>
        {
            for (int other = 0; other <= row; other++)
            {
                gram[(row * Rows) + other] = gram[(other * Rows) + row] = Dot(Row(row), Row(other));
            }
        });
        return gram;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Dot(ReadOnlySpan<ulong> left, ReadOnlySpan<ulong> right)
    {
        long differing = 0;
        for (int word = 0; word < left.Length; word++)
        {
            differing += BitOperations.PopCount(left[word] ^ right[word]);
        }

        return Columns - (2 * differing);
    }
}
