namespace SahFast.Formats;

/// <summary>Reorders a column-major array once, so that reading a row is one read and not one a value.</summary>
internal static class FortranOrder
{
    private const int BlockBytes = 32 << 20;

    /// <summary>Takes over <paramref name="stored"/>, whose values lie with the first axis fastest.</summary>
    public static NumericArray ToRowMajor(NumericArray stored, CancellationToken cancellation)
    {
        if (stored.Shape.Count(axis => axis > 1) < 2 || stored.Shape.Contains(0))
        {
            return stored;
        }

        long rowBytes = (long)stored.RowLength * stored.Type.Size;
        if (rowBytes > Array.MaxLength)
        {
            throw stored.Path.Error("has items too large to reorder; save it in C order with numpy.ascontiguousarray");
        }

        using (stored)
        {
            int blockRows = (int)Math.Clamp(BlockBytes / rowBytes, 1, stored.Rows);
            var block = new byte[blockRows * rowBytes];
            Spool reordered = Spool.Fill(spool =>
            {
                for (long first = 0; first < stored.Rows; first += blockRows)
                {
                    cancellation.ThrowIfCancellationRequested();
                    int rows = (int)Math.Min(blockRows, stored.Rows - first);
                    Gather(stored, first, rows, block);
                    spool.Append(block.AsSpan(0, (int)(rows * rowBytes)));
                }
            });
            return new NumericArray(stored.Path, reordered, new ArrayLayout(stored.Type, stored.Shape));
        }
    }

    private static void Gather(NumericArray stored, long firstRow, int rows, byte[] block)
    {
        int size = stored.Type.Size;
        var column = new byte[rows * size];
        for (int position = 0; position < stored.RowLength; position++)
        {
            stored.ReadStored((StoredColumn(position, stored.Shape) * stored.Rows) + firstRow, column);
            for (int row = 0; row < rows; row++)
            {
                column.AsSpan(row * size, size).CopyTo(block.AsSpan(((row * stored.RowLength) + position) * size));
            }
        }
    }

    // The same coordinates with the axes after the first reversed.
    private static long StoredColumn(long position, long[] shape)
    {
        long column = 0;
        for (int axis = shape.Length - 1; axis > 0; axis--)
        {
            (position, long coordinate) = Math.DivRem(position, shape[axis]);
            column = (column * shape[axis]) + coordinate;
        }

        return column;
    }
}
