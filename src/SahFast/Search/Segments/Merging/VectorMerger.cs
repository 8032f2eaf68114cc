namespace SahFast.Search.Segments;

/// <summary>What a merged segment does about its vectors.</summary>
internal enum VectorMerge
{
    /// <summary>It takes over the large pages of its sources, and copies only the rows of the others.</summary>
    Share,

    /// <summary>It copies them all, and so needs nothing of its sources.</summary>
    Copy,

    /// <summary>It reads them from its sources while it is written to a file, and is of no other use.</summary>
    Stream,
}

internal static class VectorMerger
{
    // A page is worth sharing if it holds this many live bytes, or this part of all. So a vector is copied only a few times.
    private const long LargePageBytes = 32 << 20;
    private const int LargePagePart = 16;

    public static VectorPages Merge(ItemMap items, VectorMerge way, Scratch? scratch)
    {
        ItemShape shape = items.Shape;
        return shape.VectorBytes == 0 ? VectorPages.None
            : way == VectorMerge.Stream ? Stream(shape.VectorBytes, items.Count, slot => items[slot])
            : Assemble(items, share: way == VectorMerge.Share && shape.Cells > 0, scratch);
    }

    /// <summary>A segment's vectors in order of slot and in full pages, as a new file has them.</summary>
    public static VectorPages Stream(Segment segment) =>
        segment.Shape.VectorBytes == 0 ? VectorPages.None : Stream(segment.Shape.VectorBytes, segment.Slots, slot => (segment, slot));

    private static VectorPages Stream(int rowBytes, int count, Func<int, (Segment, int)> source)
    {
        int pageRows = VectorPages.RowsPerPage(rowBytes);
        IEnumerable<Section> pages = Enumerable.Range(0, ((count - 1) / pageRows) + 1)
            .Select(page => new StreamedPage(rowBytes, page * pageRows, Math.Min(pageRows, count - (page * pageRows)), source));
        return new VectorPages(rowBytes, [.. pages], Section.Empty);
    }

    private static VectorPages Assemble(ItemMap items, bool share, Scratch? scratch)
    {
        int rowBytes = items.Shape.VectorBytes;
        List<Section> shared = [];
        (int[][] firstRows, int sharedRows, int copiedRows) = share ? ChoosePages(items, shared) : ([], 0, items.Count);
        var copies = new PageWriter(rowBytes, copiedRows, scratch);
        var rows = new PackedWriter(PackedNumbers.WidthBelow(sharedRows + copiedRows), scratch);
        bool isInOrder = sharedRows + copiedRows == items.Count;
        for (int slot = 0, nextCopy = sharedRows; slot < items.Count; slot++)
        {
            (Segment source, int sourceSlot) = items[slot];
            (int page, int row) = source.Vectors.Locate(sourceSlot);
            int first = shared.Count == 0 ? -1 : firstRows[items.SourceOf(slot)][page];
            if (first < 0)
            {
                items.Cancellation.ThrowIfCancellationRequested();
                source.Vectors.Read(sourceSlot).CopyTo(copies.Take());
            }

            row = first < 0 ? nextCopy++ : first + row;
            isInOrder &= row == slot;
            rows.Append(row);
        }

        Section order = rows.Close();
        return new VectorPages(rowBytes, [.. shared, .. copies.Close()], isInOrder ? Section.Empty : order);
    }

    // For each page of each source, the number of its first row in the result, or -1 if it is not shared.
    private static (int[][] FirstRows, int SharedRows, int CopiedRows) ChoosePages(ItemMap items, List<Section> shared)
    {
        int[][] pages = [.. items.Sources.Select(source => new int[source.Vectors.Pages.Length])];
        for (int slot = 0; slot < items.Count; slot++)
        {
            (Segment source, int sourceSlot) = items[slot];
            pages[items.SourceOf(slot)][source.Vectors.Locate(sourceSlot).Page]++;
        }

        (int sharedRows, int copiedRows) = (0, 0);
        for (int source = 0; source < pages.Length; source++)
        {
            VectorPages vectors = items.Sources[source].Vectors;
            for (int page = 0; page < pages[source].Length; page++)
            {
                (long live, int rows) = (pages[source][page], vectors.RowsIn(page));
                bool shares = live * items.Shape.VectorBytes >= LargePageBytes || (live * LargePagePart >= items.Count && 2 * live >= rows);
                pages[source][page] = shares ? sharedRows : -1;
                shared.AddRange(shares ? [vectors.Pages[page]] : []);
                (sharedRows, copiedRows) = shares ? (sharedRows + rows, copiedRows) : (sharedRows, copiedRows + (int)live);
            }
        }

        return (pages, sharedRows, copiedRows);
    }

    /// <summary>What it reads is valid until its next read.</summary>
    private sealed class StreamedPage(int rowBytes, int firstSlot, int rows, Func<int, (Segment, int)> source) : Section(rows * rowBytes)
    {
        private byte[] _buffer = [];

        public override ReadOnlySpan<byte> Read(int offset, int length)
        {
            (int first, int skipped) = Math.DivRem(offset, rowBytes);
            int count = (skipped + length + rowBytes - 1) / rowBytes;
            Span<byte> bytes = Buffers.Take(ref _buffer, count * rowBytes);
            for (int row = 0; row < count; row++)
            {
                (Segment segment, int slot) = source(firstSlot + first + row);
                segment.Vectors.Read(slot).CopyTo(bytes[(row * rowBytes)..]);
            }

            return bytes.Slice(skipped, length);
        }

        public override void Prefetch(int offset, int length)
        {
        }
    }
}
