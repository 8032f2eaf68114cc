namespace SahFast.DataFiles.Parquet;

/// <summary>
/// The shape of a column's first row, which all must have. A value's position then gives its row, so any row is found
/// from the page headers alone.
/// </summary>
/// <param name="Leaf">The column.</param>
/// <param name="Length">The values of a row.</param>
/// <param name="Inner">The values of its innermost list.</param>
internal sealed record RowShape(Leaf Leaf, long Length, long Inner)
{
    public static RowShape Measure(Leaf leaf, ColumnChunk? first)
    {
        if (leaf.Repetition == 0 || first is null)
        {
            return new RowShape(leaf, 1, 1);
        }

        long length = 0;
        long inner = 0;
        foreach (byte level in first.Pages.SelectMany(page => first.Load(page).Repetition))
        {
            if (length > 0 && level == 0)
            {
                break;
            }

            inner = inner == 0 && level < leaf.Repetition ? length : inner;
            length++;
        }

        Damage.Unless(length > 0, "a row group has no values");
        var shape = new RowShape(leaf, length, inner == 0 ? length : inner);
        return length % shape.Inner == 0 ? shape : throw new InvalidDataException("row 0 holds lists of different lengths");
    }

    /// <summary>Refuses a page in which a value is null, or a row ends out of place.</summary>
    public void Require(ColumnChunk chunk, Page page, ReadOnlySpan<byte> repetition, ReadOnlySpan<byte> definition)
    {
        int missing = definition.IndexOfAnyExcept((byte)Leaf.Definition);
        int misplaced = FindMisplaced(page.First, missing < 0 || repetition.IsEmpty ? repetition : repetition[..(missing + 1)]);
        if (misplaced >= 0)
        {
            throw Ragged(chunk.FirstRow + ((page.First + misplaced - 1) / Length));
        }

        if (missing >= 0)
        {
            string cause = Leaf.Repetition == 0 ? "is null" : "is null or empty, or holds a null";
            throw new InvalidDataException($"row {chunk.FirstRow + ((page.First + missing) / Length)} (counted from 0) {cause}");
        }
    }

    public InvalidDataException Ragged(long row) => new($"row {row} (counted from 0) differs in length from the first, which has {Length}");

    private int FindMisplaced(long first, ReadOnlySpan<byte> repetition)
    {
        for (int at = 0; at < repetition.Length;)
        {
            long within = (first + at) % Inner;
            if (within == 0)
            {
                if (repetition[at] != ((first + at) % Length == 0 ? 0 : 1))
                {
                    return at;
                }

                at++;
                continue;
            }

            ReadOnlySpan<byte> run = repetition.Slice(at, (int)Math.Min(Inner - within, repetition.Length - at));
            if (run.IndexOfAnyExcept((byte)Leaf.Repetition) is >= 0 and int wrong)
            {
                return at + wrong;
            }

            at += run.Length;
        }

        return -1;
    }
}
