namespace SahFast.Formats;

/// <summary>Names the files that people bring and that are not read, with the line that converts each.</summary>
internal static class ForeignFormats
{
    private const string Torch = "is a PyTorch file; convert its tensor in Python: "
        + "numpy.save('x.npy', torch.load(path, map_location='cpu', weights_only=True).detach().float().numpy())";
    private const string Warehouse = "is an ORC or Avro file; write the table as Parquet";
    private const string Spreadsheet = "is a spreadsheet; save it as CSV";
    private const string OtherPackage = "open it with DataFormats.ReadOptions, of the package SahFast.DataFiles";

    public static string? Describe(ReadOnlySpan<byte> head) => head switch
    {
        _ when head.StartsWith("MATLAB 7.3"u8) =>
            "is a MATLAB 7.3 .mat file; convert it in Python: numpy.save('x.npy', h5py.File(path)['NAME'][:].T)",
        _ when head.StartsWith("MATLAB "u8) =>
            "is a MATLAB .mat file; convert it in Python: numpy.save('x.npy', scipy.io.loadmat(path)['NAME'])",
        _ when head.StartsWith("PAR1"u8) => $"is a Parquet file; {OtherPackage}",
        _ when head.StartsWith("ARROW1"u8) => $"is an Arrow file; {OtherPackage}",
        _ when head.StartsWith("FEA1"u8) && head.Contains((byte)0) => "is a Feather file of version 1; write it as version 2",
        [(byte)'O', (byte)'b', (byte)'j', 1, ..] => Warehouse,
        _ when head.StartsWith("ORC"u8) && head.Contains((byte)0) => Warehouse,
        [0xBA, 0x16, 0x4F, 0x2F, ..] => "is a fastText model; give the .vec file of its words",
        _ when head.StartsWith("version https://git-lfs"u8) => "is a Git LFS pointer, not the data; fetch it with git lfs pull",
        [0xFF, 0xFF, 0xFF, 0xFF, _, _, _, 0, 0x10, 0, 0, 0, ..] => $"is an Arrow stream; {OtherPackage}",
        [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => $"is an HDF5 file; {OtherPackage}",
        [0x80, 2, 0x8A, 0x0A, ..] => Torch,
        [0x80, >= 2 and <= 5, not 0, ..] => "is a Python pickle, which is never loaded; use numpy.save, or to_parquet for a data frame",
        [_, _, _, _, 0, 0, 0, 0, (byte)'{', (byte)'"', ..] => $"is a safetensors file; {OtherPackage}",
        _ when head.StartsWith("SAHX"u8) => "is a SahFast index, where an array or a list is wanted",
        _ when head.StartsWith("SAHM"u8) => "is a SahFast model, where an array or a list is wanted",
        [0xD0, 0xCF, 0x11, 0xE0, ..] => Spreadsheet,
        [0xFF, 0xD8, 0xFF, ..] or [0x89, (byte)'P', (byte)'N', (byte)'G', ..] => "is a photo, where an array or a list is wanted",
        [0x28, 0xB5, 0x2F, 0xFD, ..] or [0xFD, (byte)'7', (byte)'z', ..] or [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, ..] =>
            "is compressed with zstd, xz or bzip2; unpack it first (only gzip is read)",
        { Length: > 262 } when head[257..].StartsWith("ustar"u8) => "is a tar archive; unpack it first",
        _ => null,
    };

    /// <summary>What a zip archive without arrays is.</summary>
    public static string DescribeArchive(string[] members) =>
        members.Any(name => name.EndsWith("data.pkl", StringComparison.Ordinal)) ? Torch
        : members.Any(name => name is "xl/workbook.xml" or "content.xml") ? Spreadsheet
        : "is a zip archive that holds no .npy array";
}
