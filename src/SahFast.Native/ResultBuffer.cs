using System.Buffers;
using System.Runtime.InteropServices;
using System.Text.Json;
using SahFast.Records;

namespace SahFast.Native;

/// <summary>A <c>sahfast_buffer</c>: memory that the library fills and the caller frees.</summary>
internal unsafe struct ResultBuffer
{
    private byte* _data;
    private nuint _bytes;

    /// <summary>Empties the caller's buffer first, so that it can be freed whatever fails.</summary>
    public static ref ResultBuffer At(nint pointer, string name)
    {
        ref ResultBuffer buffer = ref Pointers.Deref<ResultBuffer>(pointer, name);
        buffer = default;
        return ref buffer;
    }

    [UnmanagedCallersOnly(EntryPoint = "sahfast_buffer_free")]
    public static void Free(ResultBuffer* buffer)
    {
        if (buffer is not null)
        {
            buffer->Clear();
        }
    }

    public void Clear()
    {
        NativeMemory.Free(_data);
        this = default;
    }

    public void Fill<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        nuint bytes = (nuint)values.Length * (nuint)sizeof(T);
        _data = (byte*)NativeMemory.Alloc(bytes + 1);
        values.CopyTo(new Span<T>(_data, values.Length));
        (_data[bytes], _bytes) = (0, bytes);
    }

    /// <summary>Fills it with one JSON object, whose properties <paramref name="write"/> adds.</summary>
    public void FillWithJson(Action<Utf8JsonWriter> write)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(bytes, FieldJson.Readable))
        {
            writer.WriteStartObject();
            write(writer);
            writer.WriteEndObject();
        }

        Fill(bytes.WrittenSpan);
    }
}
