using System.Numerics;

namespace SahFast.Bits;

/// <summary>
/// How codes lie in memory: as planes, each holding the same bit of every code in whole cache lines.
/// After the code's planes come those of its count of zeros, lowest bit first.
/// </summary>
internal readonly record struct PlaneLayout(int Bits)
{
    public const int LineBytes = 64;
    public const int LineCodes = LineBytes * 8;

    public int CodeBytes => (Bits + 7) / 8;

    /// <summary>None up to 16 bits, where they would add more than a quarter to the size and save little time.</summary>
    public int CountPlanes => Bits <= 16 ? 0 : BitLength(Bits);

    public int Planes => Bits + CountPlanes;

    public static int PlaneBytes(int codes) => (codes + LineCodes - 1) / LineCodes * LineBytes;

    public static int BitLength(int value) => 32 - BitOperations.LeadingZeroCount((uint)value);
}
