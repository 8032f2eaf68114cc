using System.Runtime.InteropServices;

namespace SahFast.Search.Segments.Postings;

/// <summary>
/// What lets a search skip a block. A list of more than one block ends with one of these for each. The last two numbers bound a
/// block's scores whatever the collection's mean length is.
/// </summary>
/// <param name="LastSlot">Of the block's last posting.</param>
/// <param name="Offset">From the list's start.</param>
/// <param name="MostCount">The greatest count, or 65,535 for any that is not less.</param>
/// <param name="LeastSpacing">The least of an item's length over its count, in sixteenths, rounded down.</param>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct BlockSummary(int LastSlot, int Offset, ushort MostCount, ushort LeastSpacing)
{
    public const int Bytes = 12;
    public const int SpacingUnits = 16;

    public static BlockSummary Of(ReadOnlySpan<Posting> block, int offset, ReadOnlySpan<int> lengths)
    {
        (int count, long spacing) = (0, ushort.MaxValue);
        foreach (Posting posting in block)
        {
            count = Math.Max(count, posting.Count);
            spacing = Math.Min(spacing, (long)lengths[posting.Slot] * SpacingUnits / posting.Count);
        }

        return new BlockSummary(block[^1].Slot, offset, ushort.CreateSaturating(count), (ushort)spacing);
    }
}
