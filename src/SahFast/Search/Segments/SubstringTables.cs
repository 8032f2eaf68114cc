using System.Numerics;
using SahFast.Bits;
using static SahFast.Bits.PlaneLayout;

namespace SahFast.Search.Segments;

/// <summary>
/// A segment's tables for multi-index hashing (Norouzi, Punjani and Fleet). Each groups the slots by one substring of the code:
/// first where each bucket starts, then the slots. Candidates are checked against a copy of the codes in rows.
/// </summary>
internal sealed class SubstringTables(int width, Section rows, Section[] tables)
{
    public const int MaxWidth = 24;
    public const int MaxTables = 32;

    /// <summary>The bits of a substring. The substrings are disjoint, and need not cover the code.</summary>
    public int Width => width;

    public int Count => tables.Length;

    public Section Rows => rows;

    public IEnumerable<Section> Sections => [rows, .. tables];

    public static int TableBytes(int width, int slots) => ((1 << width) + 1 + slots) * sizeof(int);

    /// <summary>Substrings of about log₂ n bits leave about one item a bucket.</summary>
    public static SubstringTables Build(Segment segment)
    {
        PlaneLayout layout = segment.Shape.Layout;
        int ideal = Math.Max(1, BitOperations.Log2((uint)segment.Slots));
        int count = Math.Clamp((layout.Bits + (ideal / 2)) / ideal, 1, MaxTables);
        int width = Math.Min(layout.Bits / count, Math.Min(ideal + 1, MaxWidth));
        var rows = MemorySection.Allocate(segment.Slots * layout.CodeBytes);
        for (int slot = 0; slot < segment.Slots; slot += LineCodes)
        {
            segment.ReadCodes(
                slot, rows.Bytes.Slice(slot * layout.CodeBytes, Math.Min(LineCodes, segment.Slots - slot) * layout.CodeBytes));
        }

        var tables = new Section[count];
        var keys = new int[segment.Slots];
        for (int table = 0; table < count; table++)
        {
            for (int slot = 0; slot < keys.Length; slot++)
            {
                keys[slot] = PackedCode.Substring(rows.Read(slot * layout.CodeBytes, layout.CodeBytes), table * width, width);
            }

            tables[table] = GroupByKey(keys, width);
        }

        return new SubstringTables(width, rows, tables);
    }

    public int Key(ReadOnlySpan<byte> code, int table) => PackedCode.Substring(code, table * width, width);

    /// <summary>The slots whose substring number <paramref name="table"/> is <paramref name="key"/>.</summary>
    public ReadOnlySpan<int> Bucket(int table, int key)
    {
        Section section = tables[table];
        int firstSlot = (1 << width) + 1;
        ReadOnlySpan<uint> bounds = section.Read<uint>(key, 2);
        return bounds[0] <= bounds[1] && bounds[1] <= (section.Length / sizeof(int)) - firstSlot
            ? section.Read<int>(firstSlot + (int)bounds[0], (int)(bounds[1] - bounds[0]))
            : throw section.Damage("a bucket lies outside its table");
    }

    private static MemorySection GroupByKey(int[] keys, int width)
    {
        var table = MemorySection.Allocate(TableBytes(width, keys.Length));
        Span<int> starts = table.As<int>()[..((1 << width) + 1)];
        Span<int> slots = table.As<int>()[starts.Length..];
        foreach (int key in keys)
        {
            starts[key]++;
        }

        for (int key = 1; key < starts.Length; key++)
        {
            starts[key] += starts[key - 1];
        }

        for (int slot = keys.Length - 1; slot >= 0; slot--)
        {
            slots[--starts[keys[slot]]] = slot;
        }

        return table;
    }
}
