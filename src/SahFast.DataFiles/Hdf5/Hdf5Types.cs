using System.Runtime.InteropServices;
using System.Text;
using static SahFast.DataFiles.Hdf5.Libhdf5;

namespace SahFast.DataFiles.Hdf5;

internal static class Hdf5Types
{
    private const int MaxTextBytes = 1 << 16;

    private enum TypeClass
    {
        Integer,
        Float,
        Text = 3,
        Enum = 8,
    }

    /// <summary>The type that holds a stored value as it is, if there is one.</summary>
    public static Type? Of(long type) => ((TypeClass)H5Tget_class(type), (long)H5Tget_size(type)) switch
    {
        (TypeClass.Float, 2) when H5Tget_ebias(type) == 15 => typeof(Half),
        (TypeClass.Float, 4) => typeof(float),
        (TypeClass.Float, 8) => typeof(double),
        (TypeClass.Integer, 1) => H5Tget_sign(type) == 0 ? typeof(byte) : typeof(sbyte),
        (TypeClass.Integer, 2) => H5Tget_sign(type) == 0 ? typeof(ushort) : typeof(short),
        (TypeClass.Integer, 4) => H5Tget_sign(type) == 0 ? typeof(uint) : typeof(int),
        (TypeClass.Integer, 8) => H5Tget_sign(type) == 0 ? typeof(ulong) : typeof(long),

        // h5py writes NumPy's bool so.
        (TypeClass.Enum, 1) when H5Tget_nmembers(type) == 2 => typeof(bool),
        (TypeClass.Text, > 0 and <= MaxTextBytes) => typeof(string),
        _ => null,
    };

    public static bool IsBFloat16(long type) =>
        (TypeClass)H5Tget_class(type) == TypeClass.Float && H5Tget_size(type) == 2 && H5Tget_ebias(type) == 127;

    /// <summary>Decodes strings of either kind, which <paramref name="read"/> puts into the buffer that it is given.</summary>
    public static string[] ReadText(long type, int count, Action<byte[]> read)
    {
        bool pointers = H5Tis_variable_str(type) > 0;
        int size = pointers ? nint.Size : (int)H5Tget_size(type);
        var stored = new byte[count * size];
        read(stored);
        return [.. stored.Chunk(size).Select(value =>
            pointers ? Take(MemoryMarshal.Read<nint>(value)) : Encoding.UTF8.GetString(value).Split('\0')[0])];
    }

    private static string Take(nint text)
    {
        string copy = Marshal.PtrToStringUTF8(text) ?? "";
        _ = H5free_memory(text);
        return copy;
    }
}
