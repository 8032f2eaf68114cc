using System.IO.Compression;
using System.Text;

namespace SahFast.Fuzz;

/// <summary>Lays out files by their specifications, with no help from the engine's writers.</summary>
internal static class FileBytes
{
    /// <summary>A .npy file of <paramref name="values"/>, given in C order and stored as <paramref name="descriptor"/> says.</summary>
    public static byte[] Npy(string descriptor, int[] shape, IEnumerable<double> values, bool fortran = false, int version = 1)
    {
        double[] ordered = [.. values];
        if (fortran)
        {
            ordered = [.. ordered.Index().OrderBy(value => FortranPosition(value.Index, shape)).Select(value => value.Item)];
        }

        string axes = string.Concat(shape.Select(axis => $"{axis}, "));
        string header = $"{{'descr': '{descriptor}', 'fortran_order': {fortran}, 'shape': ({axes}), }}";
        return [.. NpyHeader(header, version), .. Values(descriptor, ordered)];
    }

    public static byte[] NpyHeader(string header, int version = 1) =>
    [
        0x93, .. "NUMPY"u8, (byte)version, 0, .. BitConverter.GetBytes(header.Length + 1)[..(version == 1 ? 2 : 4)],
        .. Encoding.ASCII.GetBytes(header + "\n"),
    ];

    public static byte[] Values(string descriptor, params IEnumerable<double> values) => [.. values.SelectMany(value =>
    {
        byte[] bytes = descriptor[1..] switch
        {
            "f2" => BitConverter.GetBytes((Half)value),
            "f4" => BitConverter.GetBytes((float)value),
            "f8" => BitConverter.GetBytes(value),
            _ => BitConverter.GetBytes((long)value)[..(descriptor[2] - '0')],
        };
        return descriptor[0] == '>' ? Enumerable.Reverse(bytes) : bytes;
    })];

    public static byte[] Vecs(string descriptor, int dimension, IEnumerable<double> values) =>
        [.. values.Chunk(dimension).SelectMany(row => (byte[])[.. Values("<i4", dimension), .. Values(descriptor, row)])];

    public static byte[] Bin(string descriptor, int rows, int dimension, IEnumerable<double> values) =>
        [.. Values("<u4", rows, dimension), .. Values(descriptor, values)];

    public static byte[] Idx(byte code, string descriptor, int[] shape, IEnumerable<double> values) =>
        [0, 0, code, (byte)shape.Length, .. Values(">u4", shape.Select(axis => (double)axis)), .. Values(descriptor, values)];

    public static byte[] SiftGeo(IEnumerable<double> values) => [.. values.Chunk(128).SelectMany(row =>
        (byte[])[.. Values("<f4", 10.5, 20.25, 3, 0, 1, 0, 0, 1, 900), .. Values("<i4", 128), .. Values("|u1", row)])];

    public static byte[] Hesaff(double[] values) => Encoding.ASCII.GetBytes($"128\n{values.Length / 128}\n"
        + string.Concat(values.Chunk(128).Select(row => $"59.5 23.7 0.02 -0.004 0.006 {string.Join(' ', row)}\n")));

    public static byte[] Safetensors(params (string Name, string Type, int[] Shape, byte[] Values)[] tensors)
    {
        int end = 0;
        byte[] header = Encoding.UTF8.GetBytes("""{"__metadata__":{"format":"pt"}""" + string.Concat(tensors.Select(tensor => $$"""
            ,"{{tensor.Name}}":{"dtype":"{{tensor.Type}}","shape":[{{string.Join(',', tensor.Shape)}}],
            "data_offsets":[{{end}},{{end += tensor.Values.Length}}]}
            """)) + "}");
        return [.. BitConverter.GetBytes((long)header.Length), .. header, .. tensors.SelectMany(tensor => tensor.Values)];
    }

    public static byte[] BFloat16(IEnumerable<double> values) => [.. values.SelectMany(value => BitConverter.GetBytes((float)value)[2..])];

    public static byte[] Word2Vec(int dimension, double[] values, string rowEnd) =>
    [
        .. Encoding.UTF8.GetBytes($"{values.Length / dimension} {dimension}\n"),
        .. values.Chunk(dimension).SelectMany((row, at) =>
            (byte[])[.. Encoding.UTF8.GetBytes($"é{at} "), .. Values("<f4", row), .. Encoding.UTF8.GetBytes(rowEnd)]),
    ];

    public static byte[] Gzip(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var stream = new GZipStream(packed, CompressionLevel.Fastest))
        {
            stream.Write(content);
        }

        return packed.ToArray();
    }

    public static byte[] Zip(CompressionLevel level, params (string Name, byte[] Content)[] members)
    {
        using var packed = new MemoryStream();
        using (var archive = new ZipArchive(packed, ZipArchiveMode.Create))
        {
            foreach ((string name, byte[] content) in members)
            {
                ZipArchiveEntry entry = archive.CreateEntry(name, level);
                entry.LastWriteTime = new DateTimeOffset(2020, 1, 1, 0, 0, 0, TimeSpan.Zero);
                using Stream stream = entry.Open();
                stream.Write(content);
            }
        }

        return packed.ToArray();
    }

    /// <summary>Whole numbers from 0 to 100, which every element type holds exactly.</summary>
    public static double[] Numbers(int count) => [.. Enumerable.Range(0, count).Select(at => (double)(((at * 37) + 11) % 101))];

    private static int FortranPosition(int position, int[] shape)
    {
        int result = 0;
        foreach (int axis in Enumerable.Reverse(shape))
        {
            (result, position) = ((result * axis) + (position % axis), position / axis);
        }

        return result;
    }
}
