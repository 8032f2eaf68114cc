using System.Runtime.InteropServices;
using SahFast.Records;

namespace SahFast.Search.Segments;

/// <summary>
/// One field of a segment. Its distinct values are sorted, and an item's code is its value's rank, from 1, or 0 for null. So any
/// comparison is a range of codes, whose items can be counted, listed, or told 32 at a time in the order of the scan.
/// </summary>
/// <param name="Name">The field's.</param>
/// <param name="Values">The values, and who has each.</param>
/// <param name="Codes">For each position, and zeros up to a whole block, in as few of 1, 2 or 4 bytes as hold them.</param>
/// <param name="Elements">For lists, their elements and who has each.</param>
internal sealed record Column(string Name, ValueLists Values, Section Codes, ValueLists? Elements)
{
    public int CodeBytes { get; } = CodeBytesFor(Values.Count);

    public IEnumerable<Section> Sections => [.. Values.Sections, Codes, .. Elements?.Sections ?? []];

    public static int CodesLength(int slots, int values) =>
        ((slots + CellBlocks.BlockItems - 1) & -CellBlocks.BlockItems) * CodeBytesFor(values);

    /// <summary>Works out the codes from the lists.</summary>
    public static Column Of(string name, ValueLists values, ValueLists? elements, Scratch? scratch)
    {
        var codes = MemorySection.Allocate(CodesLength(values.Slots, values.Count));
        int width = CodeBytesFor(values.Count);
        int[] list = [];
        for (int code = 1; code <= values.Count; code++)
        {
            ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(new ReadOnlySpan<int>(in code))[..width];
            foreach (int position in values.ListOf(code - 1, ref list))
            {
                bytes.CopyTo(codes.Bytes[(position * width)..]);
            }
        }

        return new Column(name, values, SectionBuilder.Spill(codes, scratch), elements is { Count: > 0 } ? elements : null);
    }

    public int CodeAt(int position)
    {
        uint code = CodeBytes == 1 ? Codes.Read(position, 1)[0]
            : CodeBytes == 2 ? Codes.Read<ushort>(position, 1)[0]
            : Codes.Read<uint>(position, 1)[0];
        return code <= Values.Count ? (int)code : throw Codes.Damage("a field's code stands for no value");
    }

    /// <summary>For a code that is not 0.</summary>
    public FieldValue ValueOf(int code, FieldType type) => FieldKeys.Read(Values.KeyAt(code - 1), type, Codes);

    private static int CodeBytesFor(int values) => values <= byte.MaxValue ? 1 : values <= ushort.MaxValue ? 2 : 4;
}
