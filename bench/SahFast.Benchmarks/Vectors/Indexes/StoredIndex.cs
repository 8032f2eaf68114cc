namespace SahFast.Benchmarks.Vectors;

/// <summary>An index of a set, ours or a peer's, that is built on one thread when it is first needed, and kept in a cache.</summary>
internal abstract class StoredIndex(VectorSet set, Cache cache, string engine, string kind)
{
    public VectorSet Set => set;

    public string Engine => engine;

    /// <summary>What sets it apart from the engine's other indexes.</summary>
    public string Kind => kind;

    /// <summary>Whether it has a breadth and no shortlist, and answers a batch one query at a time.</summary>
    public virtual bool SearchesSingly => false;

    /// <summary>The processor time of training and adding.</summary>
    public double BuildSeconds => cache.Value($"{Key}-build", () => Build(cache.PathOf(Key)));

    public string File
    {
        get
        {
            _ = BuildSeconds;
            return cache.PathOf(Key);
        }
    }

    public virtual double BytesPerItem => (double)new FileInfo(File).Length / set.Count;

    public OperatingPoint[] Points => field ??= cache.Value($"{Key}-points{set.HitsSuffix}", () => Grid.Search(this));

    protected string Key =>
        $"{set.Name}-{engine}-{string.Concat(kind.Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_'))}";

    public abstract VectorSearch Open();

    public virtual string Describe(Effort effort) =>
        SearchesSingly ? $"ef {effort.Breadth}" : $"{effort.Breadth} probes, {effort.Shortlist} rescored";

    /// <summary>Writes the index, and gives the processor time that it took to make, without the writing.</summary>
    protected abstract double Build(string path);
}
