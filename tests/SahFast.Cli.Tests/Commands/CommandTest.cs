using System.Text.Json;
using SahFast.Formats;

namespace SahFast.Cli.Tests.Commands;

/// <summary>A scratch folder with a small file of vectors, and ways to read back what a command wrote.</summary>
public abstract class CommandTest : IDisposable
{
    protected const int Count = 200;
    protected const int Dimension = 24;

    protected CommandTest() => Vectors = SaveRandom("vectors.npy", Count, Dimension);

    protected string Vectors { get; }

    private protected TempFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static T[] Load<T>(string path)
        where T : unmanaged, System.Numerics.INumberBase<T>
    {
        using NumericArray array = ArrayFile.Open(path);
        return array.ReadAll<T>();
    }

    protected static (long Id, double Distance)[] HitsOf(JsonElement line) =>
        [.. line.GetProperty("hits").EnumerateArray()
            .Select(hit => (hit.GetProperty("id").GetInt64(), hit.GetProperty("distance").GetDouble()))];

    protected string SaveRandom(string name, params long[] shape)
    {
        var random = new SeededRandom(name.Sum(letter => letter));
        int count = (int)shape.Aggregate((product, axis) => product * axis);
        return Save(name, [.. Enumerable.Range(0, count).Select(_ => (float)random.NextGaussian())], shape);
    }

    protected string Save<T>(string name, T[] values, params long[] shape)
        where T : unmanaged
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Folder[name])!);
        NpyWriter.Save(Folder[name], values, shape);
        return Folder[name];
    }

    protected string SaveLines<T>(string name, IEnumerable<T> lines)
    {
        File.WriteAllLines(Folder[name], lines.Select(line => $"{line}"));
        return Folder[name];
    }

    /// <summary>Runs a command that writes <paramref name="output"/>, and returns that file's path.</summary>
    protected string Make(string output, params string[] arguments)
    {
        Run.Succeeds([.. arguments, "-o", Folder[output]]);
        return Folder[output];
    }
}
