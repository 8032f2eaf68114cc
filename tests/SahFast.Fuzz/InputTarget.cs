using System.IO.Compression;
using System.Text;
using SahFast.Formats;
using static SahFast.Fuzz.FileBytes;

namespace SahFast.Fuzz;

/// <summary>A valid file for each reader of inputs, and the check that any file is either read or refused by name.</summary>
internal static class InputTarget
{
    private static readonly Action<string>[] Readers =
        [ReadVectors, ReadSets, ReadCodes, path => ListFile.ReadIds(path), path => ListFile.ReadNames(path, 3)];

    public static IReadOnlyDictionary<string, byte[]> Seeds { get; } = new Dictionary<string, byte[]>
    {
        ["vectors.npy"] = Npy("<f4", [3, 4], Numbers(12)),
        ["fortran.npy"] = Npy(">i2", [2, 3, 2, 2], Numbers(24), fortran: true, version: 2),
        ["codes.npy"] = Npy("|b1", [2, 9], Numbers(18).Select(value => value % 2)),
        ["names.npy"] = [.. NpyHeader("{'descr': '<U2', 'fortran_order': False, 'shape': (3,), }"), .. Encoding.UTF32.GetBytes("a\0bcdé")],
        ["stored.npz"] = Zip(CompressionLevel.NoCompression, ("x.npy", Npy("<f2", [3, 4], Numbers(12)))),
        ["packed.npz"] = Zip(CompressionLevel.Optimal, ("x.npy", Npy("<f8", [3, 4], Numbers(12)))),
        ["images.idx"] = Idx(0x08, "|u1", [3, 2, 2], Numbers(12)),
        ["images.gz"] = FileBytes.Gzip(Idx(0x0D, ">f4", [3, 4], Numbers(12))),
        ["vectors.fvecs"] = Vecs("<f4", 4, Numbers(12)),
        ["vectors.bvecs"] = Vecs("|u1", 4, Numbers(12)),
        ["vectors.fbin"] = Bin("<f4", 3, 4, Numbers(12)),
        ["image.siftgeo"] = SiftGeo(Numbers(256)),
        ["image.sift"] = Hesaff(Numbers(256)),
        ["table.csv"] = "Title\r\nid;name;e0;e1\r\n7;\"a;\"\"b\";0,5;1\r\n\r\n8;c;-2;3e1\r\n9;d;4;5\r\n"u8.ToArray(),
        ["pandas.csv"] = ",0,1\n0,0.5,1\n1,2,3\n2,4,5\n"u8.ToArray(),
        ["cell.csv"] = "id,embedding\n1,\"[0.5, 1]\"\n2,\"[2, 3]\"\n"u8.ToArray(),
        ["printed.csv"] = "text,embedding\n# a,\"[0.5\n 1. ]\"\nb,\"tensor([2., 3.], device='cuda:0')\"\n"u8.ToArray(),
        ["records.jsonl"] = "{\"id\":1,\"a\":{\"emb\":[0.5,1]}}\n{\"id\":2,\"a\":{\"emb\":[2,3]}}\n"u8.ToArray(),
        ["response.json"] = """{"data":[{"embedding":[1,2],"name":"\u00e9"},{"embedding":[3,4],"name":"b"}]}"""u8.ToArray(),
        ["base64.json"] = """{"data":[{"index":1,"embedding":"AACAPwAAAEA="},{"index":0,"embedding":"AABAQAAAgEA="}]}"""u8.ToArray(),
        ["words.vec"] = "3 2\n\" 0.5 1 \n# 2 3 \n. . . 4 5 \n"u8.ToArray(),
        ["hashes.csv"] = "file,phash\na,00ff00ff12345678\nb,8000000000000abc\n"u8.ToArray(),
        ["hashes.npy"] = Npy("<u8", [3], Numbers(3)),
        ["list.txt"] = [0xFF, 0xFE, .. Encoding.Unicode.GetBytes("id\r\n10\r\n2.0\r\n-3\r\n")],
    };

    /// <summary>Runs every reader, and returns how many took the file. Any failure but a plain refusal escapes.</summary>
    public static int Run(string path) => Readers.Count(read =>
    {
        try
        {
            read(path);
            return true;
        }
        catch (InvalidDataException exception) when (exception.Message.StartsWith(path, StringComparison.Ordinal)
            && !exception.Message.Any(char.IsControl))
        {
            return false;
        }
    });

    private static void ReadVectors(string path)
    {
        using var file = VectorFile.Open(path);
        if (!file.ReadAll().All(float.IsFinite))
        {
            throw new InvalidOperationException("A value that is not finite was let through.");
        }
    }

    private static void ReadSets(string path)
    {
        using var file = FeatureSetFile.Open(path);
        float[] buffer = [];
        for (int set = 0; set < file.Count; set++)
        {
            file.Read(set, ref buffer);
        }
    }

    private static void ReadCodes(string path)
    {
        using CodeFile file = CodeFile.Open(path, bits: null, lowBitFirst: true, ReadOptions.Default);
        file.Read(0, new byte[file.Count * file.CodeBytes]);
    }
}
