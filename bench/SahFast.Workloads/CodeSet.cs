using System.Runtime.InteropServices;
using SahFast.Search;

namespace SahFast.Workloads;

/// <summary>Codes to index and codes to ask for, as rows.</summary>
internal sealed record CodeSet(int Bits, byte[] Codes, byte[] Queries)
{
    public const int Million = 1_000_000;
    public const int QueryCount = 1000;

    public int CodeBytes => Bits / 8;

    public int Count => Codes.Length / CodeBytes;

    public static CodeSet Uniform(int bits, int count) =>
        new(bits, RandomBytes(1, count * (bits / 8)), RandomBytes(2, QueryCount * bits / 8));

    public static byte[] RandomBytes(long seed, int length)
    {
        var random = new SeededRandom(seed);
        var bytes = new byte[length];
        foreach (ref ulong word in MemoryMarshal.Cast<byte, ulong>(bytes.AsSpan()))
        {
            word = random.NextUInt64();
        }

        return bytes;
    }

    public ReadOnlySpan<byte> Query(int first, int count = 1) => Queries.AsSpan(first * CodeBytes, count * CodeBytes);

    public HashIndex ToIndex()
    {
        var index = new HashIndex(Bits);
        index.Add(new ItemBatch { Codes = Codes });
        return index;
    }
}
