using System.Runtime.CompilerServices;

namespace SahFast.Bits;

/// <summary>Bytes that start on a cache line and never move. They last as long as <see cref="Array"/> is reachable.</summary>
internal readonly unsafe struct AlignedBytes
{
    public AlignedBytes(int length)
    {
        Array = GC.AllocateArray<byte>(length + PlaneLayout.LineBytes, pinned: true);
        byte* first = (byte*)Unsafe.AsPointer(ref Array[0]);
        Offset = (int)(-(nint)first & (PlaneLayout.LineBytes - 1));
        Start = first + Offset;
    }

    public byte[] Array { get; }

    public int Offset { get; }

    public byte* Start { get; }
}
