using System.Buffers;

namespace SahFast.Search.Segments;

/// <summary>A run of bytes for each slot of a segment, such as its name. Both sections are empty if every run is.</summary>
/// <param name="Ends">For each slot, where its run ends in <paramref name="Bytes"/>.</param>
/// <param name="Bytes">The runs, one after another.</param>
internal readonly record struct ByteRuns(Section Ends, Section Bytes)
{
    public static ByteRuns None => new(Section.Empty, Section.Empty);

    public bool IsEmpty => Ends.Length == 0;

    public ReadOnlySpan<byte> this[int slot]
    {
        get
        {
            if (IsEmpty)
            {
                return [];
            }

            uint start = slot == 0 ? 0 : Ends.Read<uint>(slot - 1, 1)[0];
            uint end = Ends.Read<uint>(slot, 1)[0];
            return start <= end && end <= Bytes.Length
                ? Bytes.Read((int)start, (int)(end - start))
                : throw Ends.Damage("an item's name or data lies outside its section");
        }
    }
}

/// <summary>Collects <see cref="ByteRuns"/>, slot after slot.</summary>
internal sealed class ByteRunWriter(int capacity)
{
    private readonly ArrayBufferWriter<byte> _bytes = new();
    private MemorySection? _ends;
    private int _count;

    public bool IsFull => _bytes.WrittenCount >= ItemShape.SectionBytes;

    public void Append(ReadOnlySpan<byte> run)
    {
        if (!run.IsEmpty || _ends is not null)
        {
            _bytes.Write(run);
            (_ends ??= MemorySection.Allocate(capacity * sizeof(int))).As<int>()[_count] = _bytes.WrittenCount;
        }

        _count++;
    }

    public ByteRuns Close() =>
        _ends is null ? ByteRuns.None : new ByteRuns(_ends.Prefix(_count * sizeof(int)), MemorySection.Wrap(_bytes.WrittenSpan.ToArray()));
}
