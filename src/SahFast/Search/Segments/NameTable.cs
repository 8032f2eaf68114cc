using System.IO.Hashing;

namespace SahFast.Search.Segments;

/// <summary>
/// Finds a segment's slots by name: for each slot a word with the name's hash above the slot's number, in ascending order.
/// Sorting, unlike probing, stays quick where many items share a name. A table that the file lacks is made at its first use.
/// </summary>
internal sealed class NameTable(ByteRuns names, Section stored)
{
    private Section _entries = stored;

    /// <summary>Empty until the table is read from a file, or made.</summary>
    public Section Known => _entries;

    public Section Entries
    {
        get
        {
            Section known = _entries;
            if (known.Length == 0 && !names.IsEmpty)
            {
                Interlocked.CompareExchange(ref _entries, Build(), known);
            }

            return _entries;
        }
    }

    private int Slots => names.Ends.Length / sizeof(int);

    /// <summary>The first slot from <paramref name="firstSlot"/> on that has a name, removed or not; or -1.</summary>
    public int Find(ReadOnlySpan<byte> name, int firstSlot)
    {
        Section entries = Entries;
        ulong wanted = EntryOf(name, firstSlot);
        int low = 0;
        for (int high = Slots; low < high;)
        {
            int middle = (low + high) / 2;
            (low, high) = entries.Read<ulong>(middle, 1)[0] < wanted ? (middle + 1, high) : (low, middle);
        }

        for (; low < Slots && entries.Read<ulong>(low, 1)[0] is var entry && entry >> 32 == wanted >> 32; low++)
        {
            int slot = (uint)entry < Slots && entry >= wanted ? (int)entry : throw entries.Damage("its table of names makes no sense");
            if (names[slot].SequenceEqual(name))
            {
                return slot;
            }
        }

        return -1;
    }

    private static ulong EntryOf(ReadOnlySpan<byte> name, int slot) => ((ulong)XxHash32.HashToUInt32(name) << 32) | (uint)slot;

    private MemorySection Build()
    {
        var section = MemorySection.Allocate(Slots * sizeof(ulong));
        Span<ulong> entries = section.As<ulong>();
        for (int slot = 0; slot < entries.Length; slot++)
        {
            entries[slot] = EntryOf(names[slot], slot);
        }

        entries.Sort();
        return section;
    }
}
