using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SahFast.Search.Segments.Postings;

/// <summary>Where a word's postings lie in their section, and how many they are.</summary>
internal readonly record struct PostingList(int Offset, int Bytes, int Count);

/// <summary>
/// The words of one field of a segment, in one section, which is empty if there are none. It holds in turn:
/// <list type="number">
/// <item>Each word's list of <see cref="PostingBlock"/>s and <see cref="BlockSummary"/>s, by slot.</item>
/// <item>The words in the order of their bytes, in groups of 16 (see <see cref="WordCursor"/>).</item>
/// <item>For each group, and for the end, the offsets of its first word and of its first list.</item>
/// <item>Each slot's number of words, in 1, 2 or 4 bytes.</item>
/// <item>The <see cref="Footer"/>.</item>
/// </list>
/// </summary>
internal sealed class FieldPostings(Section section, int slots)
{
    private StrongBox<Footer>? _footer;
    private LiveCounts? _live;

    public Section Section => section;

    public int Slots => slots;

    /// <summary>Read on first use, so that opening an index touches none of it.</summary>
    public Footer Parts => (_footer ??= new StrongBox<Footer>(ReadFooter())).Value;

    /// <summary>The counts without some removed items. Those of the latest set are kept.</summary>
    public LiveCounts Without(RemovedSlots removed) =>
        _live is { } live && live.IsFor(removed) ? live : _live = new LiveCounts(this, removed);

    /// <summary>An empty list where the word is absent.</summary>
    public PostingList Find(ReadOnlySpan<byte> word)
    {
        int low = 0;
        int groups = Parts.Groups;
        for (int high = groups - 1; low < high;)
        {
            int middle = (low + high + 1) / 2;
            (low, high) = WordCursor.FirstOf(Group(middle, out _)).SequenceCompareTo(word) <= 0 ? (middle, high) : (low, middle - 1);
        }

        return groups == 0 ? default : WordCursor.Find(Group(low, out int firstList), firstList, word);
    }

    public ReadOnlySpan<byte> Group(int group, out int firstList)
    {
        ReadOnlySpan<int> offsets = MemoryMarshal.Cast<byte, int>(section.Read(Parts.GroupsOffset + (group * 8), 12));
        firstList = offsets[1];
        return section.Read(offsets[0], offsets[2] - offsets[0]);
    }

    /// <summary>The numbers of words of a run of slots.</summary>
    public ItemLengths Lengths(int firstSlot, int count)
    {
        Footer parts = Parts;
        int width = parts.LengthBytes;
        return width == 0 ? default : new ItemLengths(section.Read(parts.LengthsOffset + (firstSlot * width), count * width), width);
    }

    private Footer ReadFooter()
    {
        int offset = section.Length - Unsafe.SizeOf<Footer>();
        Footer parts = offset < 0 ? default : MemoryMarshal.Read<Footer>(section.Read(offset, Unsafe.SizeOf<Footer>()));
        bool isSound = parts is { Groups: > 0, GroupsOffset: > 0, LengthBytes: <= 4, Items: > 0 } && BitOperations.IsPow2(parts.LengthBytes)
            && parts.Items <= Math.Min(slots, parts.Words)
            && parts.GroupsOffset + ((parts.Groups + 1L) * 8) + ((long)slots * parts.LengthBytes) == offset;
        return isSound || section.Length == 0 ? parts : throw section.Damage("the parts of its keywords do not fit together");
    }

    /// <param name="Words">The sum of the items' lengths.</param>
    /// <param name="Items">Those that have a word.</param>
    /// <param name="Groups">Of words.</param>
    /// <param name="GroupsOffset">Where their offsets start.</param>
    /// <param name="LengthBytes">The size of each item's length.</param>
    [StructLayout(LayoutKind.Sequential)]
    internal readonly record struct Footer(long Words, int Items, int Groups, int GroupsOffset, int LengthBytes)
    {
        public int LengthsOffset => GroupsOffset + ((Groups + 1) * 8);
    }
}

/// <summary>Items' numbers of words.</summary>
internal readonly ref struct ItemLengths(ReadOnlySpan<byte> bytes, int width)
{
    private readonly ReadOnlySpan<byte> _bytes = bytes;

    public int this[int index] => width switch
    {
        1 => _bytes[index],
        2 => MemoryMarshal.Cast<byte, ushort>(_bytes)[index],
        4 => MemoryMarshal.Cast<byte, int>(_bytes)[index],
        _ => 0,
    };
}
