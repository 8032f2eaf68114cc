using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using SahFast.Storage;

namespace SahFast.Formats;

/// <summary>Writes NumPy's .npy (version 1, little-endian, C order) and .npz.</summary>
internal static class NpyWriter
{
    private const int HeaderBytes = 128;
    private const int PreambleBytes = 10;

    public static void Save<T>(string path, T[] values, params long[] shape)
        where T : unmanaged
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, shape.Aggregate(1L, (product, axis) => product * axis));
        AtomicFile.Write(path, stream => Write<T>(stream, values, shape));
    }

    /// <summary>Writes an uncompressed .npz. The same arrays give the same bytes.</summary>
    public static void SaveArchive(string path, IEnumerable<(string Name, int[] Shape, float[] Values)> arrays) =>
        SaveArchive(path, archive =>
        {
            foreach ((string name, int[] shape, float[] values) in arrays)
            {
                archive.Add<float>(name, values, Array.ConvertAll(shape, axis => (long)axis));
            }
        });

    /// <summary>The same, of the arrays that <paramref name="fill"/> adds.</summary>
    public static void SaveArchive(string path, Action<ZipArchive> fill) => AtomicFile.Write(path, stream =>
    {
        using var archive = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        fill(archive);
    });

    public static void Add<T>(this ZipArchive archive, string name, ReadOnlySpan<T> values, params long[] shape)
        where T : unmanaged
    {
        ZipArchiveEntry entry = archive.CreateEntry($"{name}.npy", CompressionLevel.NoCompression);
        entry.LastWriteTime = new DateTimeOffset(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);
        using Stream member = entry.Open();
        Write(member, values, shape);
    }

    /// <summary>The header's length never varies, so it can be written again once the number of rows is known.</summary>
    public static void WriteHeader<T>(Stream stream, params long[] shape)
        where T : unmanaged
    {
        ElementType type = ElementType.Of<T>();
        string axes = string.Join(", ", shape) + (shape.Length == 1 ? "," : "");
        string header = $"{{'descr': '{(type.Size == 1 ? '|' : '<')}{type.Kind}{type.Size}', 'fortran_order': False, 'shape': ({axes}), }}";
        stream.Write([.. NpyReader.Magic, 1, 0, HeaderBytes - PreambleBytes, 0]);
        stream.Write(Encoding.ASCII.GetBytes(header.PadRight(HeaderBytes - PreambleBytes - 1) + "\n"));
    }

    public static void WriteValues<T>(Stream stream, ReadOnlySpan<T> values)
        where T : unmanaged
    {
        // A span of bytes ends at 2 GiB, sooner than a span of wider values does.
        for (int count; (count = Math.Min(values.Length, 1 << 24)) > 0; values = values[count..])
        {
            stream.Write(MemoryMarshal.AsBytes(values[..count]));
        }
    }

    private static void Write<T>(Stream stream, ReadOnlySpan<T> values, long[] shape)
        where T : unmanaged
    {
        WriteHeader<T>(stream, shape);
        WriteValues(stream, values);
    }
}
