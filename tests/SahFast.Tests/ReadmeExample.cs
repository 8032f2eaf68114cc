using SahFast.Hashing;
using SahFast.Search;

namespace SahFast.Tests;

public class ReadmeExample
{
    [Fact]
    public void FindsTheQueryItself()
    {
        using var folder = new TempFolder();
        string path = folder["items.sahx"];
        float[] vectors = Hashing.Synthetic.Vectors(1000, 128, new SeededRandom(1)).Data;
        float[] query = vectors[(17 * 128)..(18 * 128)];

        HashModel model = Trainer.Train(vectors, dimension: 128, new TrainingOptions { Bits = 64 });
        using var index = new HashIndex(model);
        index.Add(new ItemBatch { Vectors = vectors });
        index.Save(path);

        IndexSearcher searcher = index.CreateSearcher();
        Span<Hit> hits = stackalloc Hit[10];
        int count = searcher.Search(query, hits);

        Assert.Equal((10, new Hit(17, 0)), (count, hits[0]));
    }

    [Fact]
    public void IsTheCodeThatTheReadmeShows()
    {
        string[] shown = [.. Lines("README.md").SkipWhile(line => line != "```csharp").Skip(1).TakeWhile(line => line != "```")
            .Where(line => line != "")];
        Assert.Equal(9, shown.Length);
        Assert.Equal(shown, Lines("ReadmeExample.cs").Where(shown.Contains));
    }

    private static string[] Lines(string resource)
    {
        using var reader = new StreamReader(typeof(ReadmeExample).Assembly.GetManifestResourceStream(resource)!);
        return reader.ReadToEnd().Split('\n', StringSplitOptions.TrimEntries);
    }
}
