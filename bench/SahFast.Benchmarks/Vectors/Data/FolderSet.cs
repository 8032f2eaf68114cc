using SahFast.Formats;

namespace SahFast.Benchmarks.Vectors;

/// <summary>
/// A set of unit vectors in a folder that a variable names: base.npy, queries.npy, and about.txt with its title on the first line and
/// then its source. If there is a samples.npy, our index is built with those queries, which must not be among the others.
/// </summary>
internal sealed record FolderSet(string Name, string Variable, string Purpose)
{
    public static IReadOnlyList<FolderSet> All { get; } =
    [
        new("unlike", "SAHFAST_UNLIKE", "queries unlike the items"),
        new("wide", "SAHFAST_WIDE", "500,000 or more text embeddings of 768 dimensions"),
    ];

    public bool IsNamed => !string.IsNullOrEmpty(Environment.GetEnvironmentVariable(Variable));

    public string Description => IsNamed ? $"- **{About[0]}**: {string.Join(' ', About[1..])}" : $"- Not run: {Purpose} (`{Variable}`).";

    private string[] About => File.ReadAllLines(PathOf("about.txt"));

    public VectorSet Open()
    {
        using var items = VectorFile.Open(PathOf("base.npy"));
        return new VectorSet(Name, About[0], items.Dimension, () => Read("base.npy"), () => Read("queries.npy"))
        {
            Samples = File.Exists(PathOf("samples.npy")) ? Read("samples.npy") : [],
        };
    }

    private float[] Read(string file) => DataSets.ReadVectors(PathOf(file));

    private string PathOf(string file) => Path.Combine(
        Environment.GetEnvironmentVariable(Variable) ?? throw new BenchmarkException($"Set {Variable} to a folder of {Purpose}."), file);
}
