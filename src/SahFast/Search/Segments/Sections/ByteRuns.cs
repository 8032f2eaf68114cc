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
                : throw Ends.Damage("an item's name, data or field lies outside its section");
        }
    }
}

/// <summary>Collects <see cref="ByteRuns"/>, slot after slot.</summary>
internal sealed class ByteRunWriter(Scratch? scratch)
{
    private readonly SectionBuilder _bytes = new(scratch);
    private readonly SectionBuilder _ends = new(scratch);
    private int _emptyRuns;

    public bool IsFull => _bytes.Length >= ItemShape.SectionBytes;

    public void Append(ReadOnlySpan<byte> run)
    {
        if (run.IsEmpty && _bytes.Length == 0)
        {
            _emptyRuns++;
            return;
        }

        for (; _emptyRuns > 0; _emptyRuns--)
        {
            _ends.Append(0);
        }

        _bytes.AppendBytes(run);
        _ends.Append(_bytes.Length);
    }

    public ByteRuns Close() => new(_ends.Close(), _bytes.Close());
}
