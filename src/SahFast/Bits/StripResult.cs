using System.Runtime.CompilerServices;

namespace SahFast.Bits;

/// <summary>What a filter leaves about the strip at which it stopped: the lanes that passed, then the planes of their sums.</summary>
internal sealed unsafe class StripResult
{
    /// <summary>More than the bits of any filter's sum.</summary>
    public const int MaxLevels = 24;

    private readonly byte[] _memory = GC.AllocateArray<byte>((MaxLevels + 2) * PlaneLayout.PlaneBytes, pinned: true);

    /// <summary>Aligned to a cache line.</summary>
    public byte* Start => (byte*)(((nint)Unsafe.AsPointer(ref _memory[0]) + PlaneLayout.PlaneBytes - 1) & -PlaneLayout.PlaneBytes);

    public Span<uint> Passed => new(Start, Strips.Words);

    /// <summary>A bit for each word of <see cref="Passed"/> that is not zero.</summary>
    public uint WordsPassed
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            uint* passed = (uint*)Start;
            uint words = 0;
            for (int word = 0; word < Strips.Words; word++)
            {
                words |= (uint)((passed[word] + (ulong)uint.MaxValue) >> 32) << word;
            }

            return words;
        }
    }

    /// <summary>One lane's sum, read across <paramref name="levels"/> planes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Sum(int word, int column, int levels)
    {
        uint* planes = (uint*)Start + word;
        uint sum = 0;
        for (int level = levels; level > 0; level--)
        {
            sum = (2 * sum) + ((planes[level * Strips.Words] >> column) & 1);
        }

        return (int)sum;
    }
}
