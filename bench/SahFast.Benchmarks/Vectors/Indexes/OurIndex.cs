using SahFast.Search;

namespace SahFast.Benchmarks.Vectors;

/// <summary>The index that <c>index --recall 0.95</c> makes, with the set's samples if it has any. It never sees the queries.</summary>
internal class OurIndex(VectorSet set, IndexPreference prefer) : StoredIndex(set, Cache.Engine, Name, $"--recall {BuiltFor}, {prefer}")
{
    public const string Name = "SahFast";
    public const double BuiltFor = 0.95;

    public OurIndex(VectorSet set)
        : this(set, IndexPreference.Speed)
    {
    }

    public static IReadOnlyList<double> AskedRecalls { get; } = [0.9, BuiltFor, 0.99];

    public override OurSearch Open() => new(Set, HashIndex.Open(File));

    /// <summary>A copy that may be changed, whose defaults are measured for <paramref name="recall"/>.</summary>
    public OurSearch OpenCopy(ScratchFolder folder, double recall = BuiltFor)
    {
        System.IO.File.Copy(File, folder["copy.sahx"], overwrite: true);
        var index = HashIndex.OpenForWriting(folder["copy.sahx"]);
        if (recall != BuiltFor)
        {
            index.Calibrate(new RecallOptions { Recall = recall, Threads = Environment.ProcessorCount });
        }

        return new OurSearch(Set, index);
    }

    public string Shape()
    {
        using var index = HashIndex.Open(File);
        return $"{index.Bits} bits, {index.Model!.Cells:N0} cells";
    }

    protected override double Build(string path)
    {
        float[] items = Set.Items;
        HashIndex? index = null;
        var options = new RecallOptions { Recall = BuiltFor, Prefer = prefer, Queries = Set.Samples };
        double seconds = ProcessorTime.Of(() => index = HashIndex.Build(new ItemBatch { Vectors = items }, Set.Dimension, options));
        using (index)
        {
            index!.Save(path);
        }

        return seconds;
    }
}
