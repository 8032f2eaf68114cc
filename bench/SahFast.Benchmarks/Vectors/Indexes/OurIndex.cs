using SahFast.Search;

namespace SahFast.Benchmarks.Vectors;

/// <summary>The index that <c>index --recall 0.95</c> makes, with no other option. It never sees the queries.</summary>
internal sealed class OurIndex(VectorSet set) : StoredIndex(set, Cache.Engine, Name, $"--recall {BuiltFor}")
{
    public const string Name = "SahFast";
    public const double BuiltFor = 0.95;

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
        double seconds = ProcessorTime.Of(() => index = HashIndex.Build(
            new ItemBatch { Vectors = items, Threads = 1 }, Set.Dimension, new RecallOptions { Recall = BuiltFor, Threads = 1 }));
        using (index)
        {
            index!.Save(path);
        }

        return seconds;
    }
}
