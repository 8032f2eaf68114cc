using SahFast.DataFiles;
using SahFast.DataFiles.Fields;
using SahFast.Formats;
using static SahFast.Fuzz.FileBytes;

namespace SahFast.Fuzz;

/// <summary>The readers of SahFast.DataFiles, other than libhdf5: every column of any file is either read or refused by name.</summary>
internal static class DataFileTarget
{
    private const int MostColumns = 32;
    private const int MostRows = 64;

    // Guesses are asked for, since working them out reads too.
    private static readonly ReadOptions Options = DataFormats.ReadOptions with { Notice = _ => { } };

    /// <summary>The tables that pyarrow wrote into a folder, and a file of each other format.</summary>
    public static Dictionary<string, byte[]> Seeds(string samples) => new(
        Directory.GetFiles(samples).Select(file => KeyValuePair.Create(Path.GetFileName(file), File.ReadAllBytes(file))))
    {
        ["a.safetensors"] = Safetensors(("ids", "I64", [3], Values("<i8", 1, 2, 3)), ("x", "BF16", [3, 4], BFloat16(Numbers(12)))),
        ["words.bin"] = Word2Vec(4, Numbers(12), "\n"),
    };

    /// <summary>Returns how many readings succeeded. Any failure but a plain refusal escapes.</summary>
    public static int Run(string path)
    {
        string[] columns = [];
        int read = Try(path, () => columns = ArrayFile.Open(path, Options, array => Close(array, []), file =>
            Close(file, [.. file.Fields.Select(field => field.Name).Take(MostColumns)]), (_, _) => []));
        read += Try(path, () => ReadVectors(path));

        // A name that could not be typed is not asked for.
        string[] names = [.. columns.Where(name => name != "" && !name.Any(letter => char.IsControl(letter) || letter == '/'))];
        foreach (string column in names)
        {
            read += Try(path, () => ReadVectors($"{path}:{column}"));
            read += Try(path, () => ListFile.ReadNamesAcross([$"{path}:{column}"], null, Options));
        }

        return read + names.Select(name => name.Split('.')[0]).Distinct().Sum(name => Try(path, () =>
        {
            using var fields = FieldFile.Open([path], [name], null, Options);
            fields.Read(0, (int)Math.Min(fields.Count, MostRows));
        }));
    }

    private static string[] Close(IDisposable file, string[] columns)
    {
        file.Dispose();
        return columns;
    }

    private static void ReadVectors(string path)
    {
        using var file = VectorFile.Open(path, Options);
        var values = new float[Math.Min(file.Count, MostRows) * file.Dimension];
        file.Read(0, values);
        if (!values.All(float.IsFinite))
        {
            throw new InvalidOperationException("A value that is not finite was let through.");
        }
    }

    private static int Try(string path, Action read)
    {
        try
        {
            read();
            return 1;
        }
        catch (InvalidDataException exception) when (exception.Message.StartsWith(path, StringComparison.Ordinal)
            && !exception.Message.Any(char.IsControl))
        {
            return 0;
        }
    }
}
