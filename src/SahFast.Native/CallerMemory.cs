using System.Buffers;

namespace SahFast.Native;

/// <summary>The caller's floats as a memory, which is not used once the call has returned.</summary>
internal sealed unsafe class CallerMemory(nint values, nuint length, string name) : MemoryManager<float>
{
    public override Span<float> GetSpan() => Pointers.Array<float>(values, length, name);

    public override MemoryHandle Pin(int elementIndex = 0) => new((float*)values + elementIndex);

    public override void Unpin()
    {
    }

    protected override void Dispose(bool disposing)
    {
    }
}
