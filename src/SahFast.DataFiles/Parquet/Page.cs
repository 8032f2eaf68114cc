using System.IO.Hashing;
using System.Numerics;

namespace SahFast.DataFiles.Parquet;

/// <summary>Where a page lies and how it is stored, from its PageHeader.</summary>
internal sealed class Page
{
    /// <summary>Bounds a page as it is stored, decompressed and decoded.</summary>
    public const int MaxBytes = 512 << 20;

    private readonly long _body;
    private readonly int _storedBytes;
    private readonly long? _checksum;

    // The second version keeps its levels outside the compression, with their lengths in the header.
    private readonly (long Repetition, long Definition)? _levelBytes;
    private readonly bool _isCompressed = true;

    public Page(ThriftStruct header, long body, long first)
    {
        ThriftStruct? second = header.Child(8);
        ThriftStruct details = header.Child(5) ?? header.Child(7) ?? second ?? throw Damage.Of("a page is of no known kind");
        _body = body;
        _storedBytes = Bounded(header.Required(3));
        _checksum = header.Number(4);
        First = first;
        Bytes = Bounded(header.Required(2));
        Count = Bounded(details.Required(1));
        IsDictionary = details == header.Child(7);
        Encoding = IsDictionary ? ValueEncoding.Plain : (ValueEncoding)details.Required(details == second ? 4 : 2);
        if (details == second)
        {
            _levelBytes = (Bounded(details.Required(6)), Bounded(details.Required(5)));
            _isCompressed = details.Number(7) != 0;
        }
    }

    /// <summary>The position of its first value in the column chunk.</summary>
    public long First { get; }

    public int Count { get; }

    /// <summary>Its length once decompressed.</summary>
    public int Bytes { get; }

    public long End => _body + _storedBytes;

    public bool IsDictionary { get; }

    public ValueEncoding Encoding { get; }

    public static int Bounded(long size) => size <= MaxBytes
        ? (int)size
        : throw new InvalidDataException($"is damaged, or has a page over the limit of {MaxBytes >> 20} MiB; write it with smaller pages");

    /// <summary>The levels, which are empty where the column has none, and the values still encoded.</summary>
    public (byte[] Repetition, byte[] Definition, PageBytes Values) Load(ParquetFile file, Leaf leaf, long codec)
    {
        var stored = new ArraySegment<byte>(file.Read(_body, _storedBytes));
        Damage.Unless(_checksum is null || (uint)_checksum == Crc32.HashToUInt32(stored), "the checksum of a page does not match");
        if (_levelBytes is var (repetitionBytes, definitionBytes))
        {
            int levelBytes = (int)(repetitionBytes + definitionBytes);
            Damage.Unless(levelBytes <= Math.Min(Bytes, _storedBytes), "a page is shorter than its levels");
            return (
                Levels(stored[..(int)repetitionBytes], leaf.Repetition),
                Levels(stored[(int)repetitionBytes..levelBytes], leaf.Definition),
                new PageBytes(Codecs.Decompress(_isCompressed ? codec : 0, stored[levelBytes..], Bytes - levelBytes)));
        }

        var page = new PageBytes(Codecs.Decompress(codec, stored, Bytes));
        byte[] Next(int most) => most == 0 || IsDictionary ? [] : Levels(page.TakePrefixed(), most);
        return (Next(leaf.Repetition), Next(leaf.Definition), page);
    }

    private byte[] Levels(ReadOnlyMemory<byte> runs, int most) =>
        most == 0 ? [] : new PageBytes(runs).ReadRuns<byte>(Count, BitOperations.Log2((uint)most) + 1);
}
