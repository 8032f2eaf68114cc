namespace SahFast.Search.Segments;

/// <summary>Joins the cells of a merge's sources, one cell at a time.</summary>
internal static class CellMerger
{
    /// <summary>Also gives, for each position of each source that has fields, its position in the result or -1.</summary>
    public static (CellWriter Cells, int[][] Moves) Merge(ItemMap items, Scratch? scratch)
    {
        var writer = new CellWriter(items.Shape, items.Count, scratch);
        int[][] moves = [.. items.Sources.Select(source => new int[source.Columns.Length == 0 ? 0 : source.Slots])];
        Array.ForEach(moves, positions => Array.Fill(positions, -1));
        var record = new byte[items.Shape.RecordBytes];
        List<long> members = [];
        for (int cell = 0, cells = items.Sources.Max(source => source.Cells!.StoredCells); cell < cells; cell++)
        {
            items.Cancellation.ThrowIfCancellationRequested();
            ListMembers(items, cell, members);
            foreach (long member in members)
            {
                (int slot, int position) = ((int)(member >> 32), (int)member);
                int source = items.SourceOf(slot);
                if (moves[source].Length != 0)
                {
                    moves[source][position] = writer.Count;
                }

                items.Sources[source].Cells!.ReadAt(position, cell, record);
                writer.Append(slot, record);
            }
        }

        return writer.Count == items.Count
            ? (writer, moves)
            : throw items.Sources[0].Cells!.Slots.Damage("its cells do not hold its items");
    }

    // Each as its new slot above its old position, in order.
    private static void ListMembers(ItemMap items, int cell, List<long> members)
    {
        members.Clear();
        bool ascends = true;
        for (int source = 0; source < items.Sources.Count; source++)
        {
            (CellBlocks cells, int[] newSlots) = (items.Sources[source].Cells!, items.NewSlots(source));
            for ((int position, int end) = cells.RangeOf(cell); position < end; position++)
            {
                if (newSlots[cells.SlotAt(position)] is >= 0 and int slot)
                {
                    long member = ((long)slot << 32) | (uint)position;
                    ascends &= members.Count == 0 || members[^1] < member;
                    members.Add(member);
                }
            }
        }

        if (!ascends)
        {
            members.Sort();
        }
    }
}
