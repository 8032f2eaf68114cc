using SahFast.Bits;
using SahFast.Search.Segments;

namespace SahFast.Search.Persistence;

/// <summary>A segment in a manifest. Cells are written only as version 3.</summary>
internal static class StoredSegment
{
    public static void Write(ManifestOutput output, Segment segment, int version)
    {
        output.Write(segment.Slots);
        output.Write(segment.FirstId);
        output.Write(segment.LastId);
        output.Write(segment.Removed.Count);
        output.Write(segment.Tables?.Count ?? 0);
        output.Write(segment.Tables?.Width ?? 0);
        output.WriteSections(
            segment.Cells is { } cells ? [cells.Blocks, cells.Starts, cells.Slots, cells.Positions, cells.Fine] : [segment.Planes]);
        output.WriteSections(segment.Ids, segment.Stamps, segment.Names.Ends, segment.Names.Bytes);
        WriteVectors(output, segment);
        output.WriteSections(version == 1 ? [] : [segment.NameTable.Entries, segment.Data.Ends, segment.Data.Bytes]);
        output.WriteSections([.. segment.Removed.Pages, .. segment.Tables?.Sections ?? []]);
        if (version >= 3)
        {
            output.Write(segment.Vectorless);
            StoredFields.Write(output, segment.Columns);
            output.WriteSections(segment.Words.Sections);
        }
    }

    public static Segment Read(ManifestInput input, Snapshot state)
    {
        ItemShape shape = state.Shape;
        int slots = input.ReadInt32(1, shape.SegmentCapacity);
        (long firstId, long lastId) = (input.ReadInt64(), input.ReadInt64());
        int removed = input.ReadInt32(0, slots - 1);
        int tables = input.ReadInt32(0, shape.Cells == 0 ? SubstringTables.MaxTables : 0);
        int width = input.ReadInt32(Math.Min(1, tables), Math.Min(SubstringTables.MaxWidth, shape.Layout.Bits / Math.Max(1, tables)));
        ByteRuns names;
        var segment = new Segment(shape, slots, firstId, lastId)
        {
            Planes = shape.Cells == 0 ? input.ReadSection(PlaneLayout.PlaneBytes(slots) * shape.Layout.Planes) : Section.Empty,
            Cells = shape.Cells == 0 ? null : ReadCells(input, shape, slots),
            Ids = input.ReadOptionalSection(shape.Cells == 0 ? slots * sizeof(long) : new SparseIds(slots, firstId, lastId).Bytes),
            Stamps = input.ReadOptionalSection(slots * sizeof(long)),
            Names = names = input.ReadRuns(slots),
            Vectors = ReadVectors(input, shape, slots),
            NameTable =
                new NameTable(names, input.Version == 1 ? Section.Empty : input.ReadSection(names.IsEmpty ? 0 : slots * sizeof(ulong))),
            Data = input.Version == 1 ? ByteRuns.None : input.ReadRuns(slots),
            Removed = removed == 0 ? RemovedSlots.None : ReadRemoved(input, removed, slots),
            Tables = tables == 0 ? null : ReadTables(input, tables, width, slots, shape.Layout),
            Vectorless = input.Version < 3 ? 0 : input.ReadInt32(0, shape.Cells == 0 ? 0 : slots - removed),
            Columns = input.Version < 3 ? [] : StoredFields.ReadColumns(input, state.Schema, slots),
            Words = StoredKeywords.ReadPostings(input, state.Keywords, slots),
        };
        input.Require(firstId <= lastId && (segment.Ids.Length != 0 || lastId - firstId == slots - 1));
        return segment;
    }

    private static void WriteVectors(ManifestOutput output, Segment segment)
    {
        VectorPages vectors = segment.Vectors;
        if (segment.Cells is null)
        {
            output.WriteSections(vectors.Pages.SingleOrDefault() ?? Section.Empty);
            return;
        }

        output.Write(vectors.Pages.Length);
        output.WriteSections([.. vectors.Pages, vectors.Rows]);
    }

    private static VectorPages ReadVectors(ManifestInput input, ItemShape shape, int slots)
    {
        int rowBytes = shape.VectorBytes;
        if (input.Version < 3 || shape.Cells == 0)
        {
            Section only = input.ReadSection((long)slots * rowBytes);
            return rowBytes == 0 ? VectorPages.None : new VectorPages(rowBytes, [only], Section.Empty);
        }

        Section[] pages = input.ReadList(rowBytes == 0 ? 0 : slots, input.ReadSection);
        Section order = input.ReadSection();
        if (rowBytes == 0)
        {
            return VectorPages.None;
        }

        long rows = pages.Sum(page => (long)page.Length / rowBytes);
        input.Require(rows >= slots && rows <= int.MaxValue && pages.All(page => page.Length > 0 && page.Length % rowBytes == 0));
        input.Require(order.Length == 0 || order.Length == PackedNumbers.Bytes(slots, PackedNumbers.WidthBelow((int)rows)));
        return new VectorPages(rowBytes, pages, order);
    }

    private static CellBlocks ReadCells(ManifestInput input, ItemShape shape, int slots)
    {
        long slotBytes = PackedNumbers.Bytes(slots, PackedNumbers.WidthBelow(slots));
        (Section blocks, Section starts) = (input.ReadSection(CellBlocks.BlocksBytes(shape.Layout.CodeBytes, slots)), input.ReadSection());
        input.Require(starts.Length == (shape.Cells + 1) * sizeof(int) || starts.Length == (shape.VectorlessCell + 2) * sizeof(int));
        return new CellBlocks(shape, slots, blocks, starts, input.ReadSection(slotBytes))
        {
            Positions = input.Version < 3 ? Section.Empty : input.ReadOptionalSection(slotBytes),
            Fine = input.Version < 3 ? Section.Empty : input.ReadSection((long)slots * shape.FineBytes),
        };
    }

    private static RemovedSlots ReadRemoved(ManifestInput input, int count, int slots) =>
        new([.. Enumerable.Range(0, RemovedSlots.PagesFor(slots)).Select(_ => input.ReadOptionalSection(RemovedSlots.PageBytes))], count);

    private static SubstringTables ReadTables(ManifestInput input, int count, int width, int slots, PlaneLayout layout) => new(
        width,
        input.ReadSection(slots * layout.CodeBytes),
        [.. Enumerable.Range(0, count).Select(_ => input.ReadSection(SubstringTables.TableBytes(width, slots)))]);
}
