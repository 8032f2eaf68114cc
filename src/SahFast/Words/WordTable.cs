using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace SahFast.Words;

/// <summary>Numbers distinct words in the order in which they first come.</summary>
internal sealed class WordTable
{
    private const int FirstBuckets = 64;

    private readonly List<byte> _bytes = [];
    private readonly List<int> _starts = [0];

    // A word's number plus one, or zero.
    private int[] _buckets = new int[FirstBuckets];

    public int Count => _starts.Count - 1;

    public int Bytes => _bytes.Count;

    public ReadOnlySpan<byte> this[int number] => CollectionsMarshal.AsSpan(_bytes)[_starts[number].._starts[number + 1]];

    /// <summary>Returns the word's number, which is the former <see cref="Count"/> if it is new.</summary>
    public int Add(ReadOnlySpan<byte> word)
    {
        ref int bucket = ref BucketOf(word);
        if (bucket != 0)
        {
            return bucket - 1;
        }

        _bytes.AddRange(word);
        _starts.Add(_bytes.Count);
        bucket = Count;
        if (Count * 2 > _buckets.Length)
        {
            _buckets = new int[_buckets.Length * 4];
            for (int number = 0; number < Count; number++)
            {
                BucketOf(this[number]) = number + 1;
            }
        }

        return Count - 1;
    }

    public void Clear()
    {
        // A table that one long text made large must not slow the many short ones after it.
        if (_buckets.Length > 16 * Math.Max(Count, FirstBuckets))
        {
            _buckets = new int[FirstBuckets];
        }

        Array.Clear(_buckets);
        _bytes.Clear();
        CollectionsMarshal.SetCount(_starts, 1);
    }

    /// <summary>The words' numbers, in the order of their bytes.</summary>
    public int[] Sorted()
    {
        int[] numbers = [.. Enumerable.Range(0, Count)];
        Sort(numbers, new ulong[Count], 0);
        return numbers;
    }

    // Eight bytes at a time. No word holds a zero byte, so zeros can pad a short one.
    private void Sort(Span<int> numbers, Span<ulong> keys, int depth)
    {
        Span<byte> key = stackalloc byte[sizeof(ulong)];
        for (int i = 0; i < numbers.Length; i++)
        {
            ReadOnlySpan<byte> rest = this[numbers[i]][depth..];
            key.Clear();
            rest[..Math.Min(rest.Length, key.Length)].CopyTo(key);
            keys[i] = BinaryPrimitives.ReadUInt64BigEndian(key);
        }

        keys.Sort(numbers);
        for (int first = 0, length; first < numbers.Length; first += length)
        {
            length = keys[first..].IndexOfAnyExcept(keys[first]) is >= 0 and int next ? next : numbers.Length - first;
            if (length > 1)
            {
                Sort(numbers.Slice(first, length), keys.Slice(first, length), depth + key.Length);
            }
        }
    }

    private ref int BucketOf(ReadOnlySpan<byte> word)
    {
        // Seeded anew in each process, so that no text can be made to collide.
        var hash = default(HashCode);
        hash.AddBytes(word);
        for (int at = hash.ToHashCode(); ; at++)
        {
            ref int bucket = ref _buckets[at & (_buckets.Length - 1)];
            if (bucket == 0 || word.SequenceEqual(this[bucket - 1]))
            {
                return ref bucket;
            }
        }
    }
}
