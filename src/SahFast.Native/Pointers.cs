using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;

namespace SahFast.Native;

/// <summary>Checks the caller's pointers and makes managed values of them.</summary>
internal static unsafe class Pointers
{
    public static ref T Deref<T>(nint pointer, string name)
        where T : unmanaged => ref *(T*)NotNull(pointer, name);

    public static Span<T> Array<T>(nint pointer, nuint length, string name)
        where T : unmanaged
    {
        return length == 0 ? []
            : length > int.MaxValue ? throw new ArgumentException($"{name}_length is {length}, and a call takes at most {int.MaxValue}")
            : new Span<T>((T*)NotNull(pointer, name), (int)length);
    }

    public static string Text(nint pointer, string name)
    {
        ReadOnlySpan<byte> bytes = MemoryMarshal.CreateReadOnlySpanFromNullTerminated((byte*)NotNull(pointer, name));
        return Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes) : throw new ArgumentException($"{name} is not valid UTF-8");
    }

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
