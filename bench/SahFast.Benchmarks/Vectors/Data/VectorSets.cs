namespace SahFast.Benchmarks.Vectors;

/// <summary>The public collections that the reports on vectors share.</summary>
internal static class VectorSets
{
    public const string Wordnet = "wordnet";
    public const string Fashion = "fashion";
    public const string Sift = "sift";

    public const string Credit =
        "The data, and the peers' indexes and settings, are described in [The peers of the vector search](vector-peers.md).";

    public const string Description = """
        - **wordnet-minilm**: 115,919 definitions of Princeton WordNet as 384 dimensions of MiniLM (Reimers and Gurevych).
        - **Fashion-MNIST** (Zalando Research): the 60,000 training images of 784 pixels, with test images as the queries.
        - **SIFT**: a random million of our 128-dimensional descriptors of the INRIA Holidays photos (Jégou, Douze and Schmid).
          The queries come from the groups whose number ends in 0, and the items from the others.
        """;

    public static IReadOnlyList<string> Names { get; } = [Wordnet, Fashion, Sift];

    /// <summary>Those that the page is asked for, one at a time, so that one at most need be in memory.</summary>
    public static IEnumerable<VectorSet> For(ReportPage page) => Names.Where(page.Covers).Select(Named);

    /// <summary>Those, and the ones that variables name.</summary>
    public static IEnumerable<VectorSet> ForRace(ReportPage page) =>
        For(page).Concat(FolderSet.All.Where(set => set.IsNamed && page.Covers(set.Name)).Select(set => set.Open()));

    public static VectorSet Named(string name) => name switch
    {
        Wordnet => new VectorSet(
            name, "wordnet-minilm", 384, Reader(DataSets.Find("wordnet-minilm/base.npy")),
            Reader(DataSets.Find("wordnet-minilm/queries.npy"))),
        Fashion => new VectorSet(
            name, "Fashion-MNIST", DataSets.FashionMnistDimension, Reader(DataSets.FashionMnist("train")),
            Reader(DataSets.FashionMnist("t10k"))),
        Sift => new VectorSet(name, "SIFT", SiftDescriptors.Dimension, Reader(SiftDescriptors.Million), Reader(SiftDescriptors.Queries)),
        _ => FolderSet.All.FirstOrDefault(set => set.Name == name)?.Open() ?? throw new BenchmarkException($"There is no data set {name}."),
    };

    private static Func<float[]> Reader(string path) => () => DataSets.ReadVectors(path);
}
