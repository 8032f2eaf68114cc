namespace SahFast.Benchmarks.Vectors;

/// <summary>The index that a string of Faiss's factory names. Faiss draws its own training sample from all the items.</summary>
internal sealed class FaissIndex(VectorSet set, string factoryString) : StoredIndex(set, Cache.Shared, "Faiss", factoryString)
{
    public override VectorSearch Open() => new FaissVectorSearch(Set, Faiss.Load(File));

    public override string Describe(Effort effort) => $"nprobe {effort.Breadth}, k_factor {(double)effort.Shortlist / Set.Hits}";

    protected override double Build(string path)
    {
        float[] items = Set.Items;

        // Unit vectors rank alike by their products, which guide unlike queries better to their cells. PCA would shift them.
        using var faiss = Faiss.Create(Set.Dimension, Kind, Set.Samples.Length > 0 && !Kind.StartsWith("PCA", StringComparison.Ordinal));
        double seconds = ProcessorTime.Of(() =>
        {
            faiss.Train(items);
            faiss.Add(items);
        });
        faiss.Save(path);
        return seconds;
    }
}
