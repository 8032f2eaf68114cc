namespace SahFast.Search.Segments;

/// <summary>An immutable set of a segment's slots, as a bitmap in pages, so that a removal copies and saves only one page.</summary>
/// <param name="Pages">Empty, or a page for each 32,768 slots. A page without removals is an empty section.</param>
/// <param name="Count">The slots in the set.</param>
internal readonly record struct RemovedSlots(Section[] Pages, int Count)
{
    public const int PageBytes = 4096;
    private const int PageSlots = PageBytes * 8;

    public static RemovedSlots None => new([], 0);

    public static int PagesFor(int slots) => (slots + PageSlots - 1) / PageSlots;

    public bool Contains(int slot) => Count != 0 && ((Word(slot & -32) >> slot) & 1) != 0;

    /// <summary>The bits of the 32 slots from <paramref name="firstSlot"/>, a multiple of 32.</summary>
    public uint Word(int firstSlot) =>
        Count != 0 && Pages[firstSlot / PageSlots] is { Length: > 0 } page ? page.Read<uint>(firstSlot % PageSlots / 32, 1)[0] : 0;

    /// <summary>This set and <paramref name="slots"/>, which are distinct and new to it.</summary>
    public RemovedSlots With(List<int> slots, int segmentSlots)
    {
        Section[] pages = Count == 0 ? [.. Enumerable.Repeat(Section.Empty, PagesFor(segmentSlots))] : [.. Pages];
        var copies = new MemorySection?[pages.Length];
        foreach (int slot in slots)
        {
            int page = slot / PageSlots;
            if (copies[page] is not { } copy)
            {
                copy = copies[page] = MemorySection.Allocate(PageBytes);
                pages[page].ReadAll().CopyTo(copy.Bytes);
                pages[page] = copy;
            }

            copy.Bytes[slot % PageSlots / 8] |= (byte)(1 << (slot & 7));
        }

        return new RemovedSlots(pages, Count + slots.Count);
    }
}
