using System.Numerics;

namespace SahFast.Bits;

/// <summary>
/// How codes lie in memory: in blocks of 512, where one cache line, a plane, holds the same bit of every code.
/// After the code's planes come those of its count of zeros, lowest bit first.
/// </summary>
internal readonly record struct PlaneLayout(int Bits)
{
    public const int PlaneBytes = 64;
    public const int BlockCodes = PlaneBytes * 8;

    public int CodeBytes => (Bits + 7) / 8;

    /// <summary>None up to 16 bits, where they would add more than a quarter to the size and save little time.</summary>
    public int CountPlanes => Bits <= 16 ? 0 : BitLength(Bits);

    public int BlockBytes => (Bits + CountPlanes) * PlaneBytes;

    public static int Blocks(int codes) => (codes + BlockCodes - 1) / BlockCodes;

    public static int BitLength(int value) => 32 - BitOperations.LeadingZeroCount((uint)value);
}
