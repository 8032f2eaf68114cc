using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;

namespace SahFast.Native;

/// <summary>Checks the caller's pointers and makes managed values of them.</summary>
internal static unsafe class Pointers
{
    private const int MaxStructBytes = 4096;
    private const int MaxThreads = 4096;

    public static ref T Deref<T>(nint pointer, string name)
        where T : unmanaged => ref *(T*)NotNull(pointer, name);

    public static Span<T> Array<T>(nint pointer, nuint length, string name)
        where T : unmanaged => Length(length, name) == 0 ? [] : new Span<T>((T*)NotNull(pointer, name), (int)length);

    public static int Length(nuint length, string name) => length <= int.MaxValue
        ? (int)length
        : throw new ArgumentException($"{name}_length is {length}, and a call takes at most {int.MaxValue}");

    /// <summary>The first rows of a destination, which must have room for them.</summary>
    public static Span<T> Rows<T>(nint pointer, nuint length, int rows, int width, string name)
        where T : unmanaged => length >= (ulong)rows * (ulong)width
            ? Array<T>(pointer, length, name)[..(rows * width)]
            : throw new ArgumentException($"{name}_length is {length}, and {rows} rows of {width} are to be written");

    /// <summary>Reads a struct that begins with its size. That of a later header may have more members, if all are zero.</summary>
    public static T Sized<T>(nint pointer, string name)
        where T : unmanaged
    {
        nuint size = Deref<nuint>(pointer, name);
        return size < (nuint)sizeof(T) || size > MaxStructBytes
            || new ReadOnlySpan<byte>((byte*)pointer + sizeof(T), (int)size - sizeof(T)).ContainsAnyExcept((byte)0)
            ? throw new ArgumentException($"the size in {name} is {size}, and this library's struct has {sizeof(T)} bytes")
            : *(T*)pointer;
    }

    public static string Text(nint pointer, string name) =>
        Text(MemoryMarshal.CreateReadOnlySpanFromNullTerminated((byte*)NotNull(pointer, name)), name);

    public static string Text(ReadOnlySpan<byte> bytes, string name) =>
        Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes) : throw new ArgumentException($"{name} is not valid UTF-8");

    public static string[] Texts(nint pointer, nuint length, string name) =>
        [.. Array<nint>(pointer, length, name).ToArray().Select((text, row) => Text(text, $"{name}[{row}]"))];

    /// <summary>Writes as much of a text as fits before a terminator.</summary>
    public static void WriteText(string? text, Span<byte> destination)
    {
        Utf8.FromUtf16(text, destination[..^1], out _, out int written);
        destination[written] = 0;
    }

    /// <summary>A count of threads, of which 0 means 1.</summary>
    public static int ThreadCount(int threads) =>
        threads is >= 0 and <= MaxThreads ? Math.Max(1, threads) : throw new ArgumentException($"threads must be from 0 to {MaxThreads}");

    /// <summary>The object behind a handle.</summary>
    public static T Target<T>(nint handle, string name)
        where T : class => GCHandle.FromIntPtr(NotNull(handle, name)).Target as T
            ?? throw new ArgumentException($"{name} is a handle of another kind");

    /// <summary>Stores a handle of a new object, or NULL if making it fails.</summary>
    public static void Create(nint destination, string name, Func<object> make)
    {
        ref nint handle = ref Deref<nint>(destination, name);
        handle = 0;
        handle = GCHandle.ToIntPtr(GCHandle.Alloc(make()));
    }

    public static void Free(nint handle) => Errors.Guard(handle, static handle =>
    {
        if (handle != 0)
        {
            var root = GCHandle.FromIntPtr(handle);
            var resource = root.Target as IDisposable;
            root.Free();
            resource?.Dispose();
        }
    });

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint NotNull(nint pointer, string name) => pointer != 0 ? pointer : throw new ArgumentException($"{name} is NULL");
}
