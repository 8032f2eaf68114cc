using SahFast.Words;

namespace SahFast.Search.Segments.Postings;

/// <summary>
/// Walks a field's words. Each is stored as a byte for how much it shares with the one before it in its group, a byte for the length of
/// the rest, the rest, and then its list's postings and bytes as numbers of seven bits a byte.
/// </summary>
internal sealed class WordCursor(FieldPostings postings)
{
    public const int GroupWords = 16;
    public const int MaxEntryBytes = 2 + WordSplitter.MaxWordBytes + 10;

    private readonly byte[] _word = new byte[WordSplitter.MaxWordBytes];
    private int _length;
    private int _group;
    private int _at;

    public ReadOnlySpan<byte> Word => _word.AsSpan(0, _length);

    public PostingList List { get; private set; }

    /// <summary>Returns the entry's length.</summary>
    public static int Write(ReadOnlySpan<byte> word, int shared, PostingList list, Span<byte> destination)
    {
        (destination[0], destination[1]) = ((byte)shared, (byte)(word.Length - shared));
        word[shared..].CopyTo(destination[2..]);
        return WriteNumber(list.Bytes, destination, WriteNumber(list.Count, destination, 2 + word.Length - shared));
    }

    public static ReadOnlySpan<byte> FirstOf(ReadOnlySpan<byte> group) => group.Slice(2, group[1]);

    public static PostingList Find(ReadOnlySpan<byte> group, int firstList, ReadOnlySpan<byte> word)
    {
        var list = new PostingList(firstList, 0, 0);
        for (int at = 0, matched = 0; at < group.Length;)
        {
            // An entry that shares more with the one before it than that did with the word differs from the word at the same place.
            ReadOnlySpan<byte> rest = Read(group, ref at, out int shared, ref list);
            if (shared < matched)
            {
                break;
            }

            matched += shared == matched ? rest.CommonPrefixLength(word[matched..]) : 0;
            if (matched == word.Length && matched == shared + rest.Length)
            {
                return list;
            }
        }

        return default;
    }

    public bool MoveNext()
    {
        if (_group == postings.Parts.Groups)
        {
            return false;
        }

        PostingList list = List;
        ReadOnlySpan<byte> group = postings.Group(_group, out _);
        ReadOnlySpan<byte> rest = Read(group, ref _at, out int shared, ref list);
        rest.CopyTo(_word.AsSpan(shared));
        (List, _length) = (list, shared + rest.Length);
        (_group, _at) = _at == group.Length ? (_group + 1, 0) : (_group, _at);
        return true;
    }

    private static ReadOnlySpan<byte> Read(ReadOnlySpan<byte> group, scoped ref int at, out int shared, scoped ref PostingList list)
    {
        shared = group[at];
        ReadOnlySpan<byte> rest = group.Slice(at + 2, group[at + 1]);
        at += 2 + rest.Length;
        int count = ReadNumber(group, ref at);
        list = new PostingList(list.Offset + list.Bytes, ReadNumber(group, ref at), count);
        return rest;
    }

    private static int ReadNumber(ReadOnlySpan<byte> bytes, ref int at)
    {
        int number = 0;
        for (int shift = 0; ; shift += 7)
        {
            number |= (bytes[at] & 127) << shift;
            if (bytes[at++] < 128)
            {
                return number;
            }
        }
    }

    private static int WriteNumber(int number, Span<byte> bytes, int at)
    {
        for (; number >= 128; number >>= 7)
        {
            bytes[at++] = (byte)(number | 128);
        }

        bytes[at] = (byte)number;
        return at + 1;
    }
}
