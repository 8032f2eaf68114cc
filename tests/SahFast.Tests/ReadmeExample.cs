using SahFast.Search;

namespace SahFast.Tests;

public class ReadmeExample
{
    [Fact]
    public void FindsTheQueryItself()
    {
        using var folder = new TempFolder();
        string path = folder["items.sahx"];
        float[] vectors = Hashing.Synthetic.Vectors(2500, 128, new SeededRandom(1)).Data;
        float[] query = vectors[(17 * 128)..(18 * 128)];

        using var index = HashIndex.Build(new ItemBatch { Vectors = vectors }, dimension: 128, new RecallOptions { Recall = 0.95 });
        index.Save(path);

        IndexSearcher searcher = index.CreateSearcher();
        Span<Hit> hits = stackalloc Hit[10];
        int count = searcher.Search(query, hits);

        Assert.Equal((10, 17), (count, hits[0].Id));
    }

    [Fact]
    public void IsTheCodeThatTheReadmeShows()
    {
        string[] shown = [.. Lines("README.md").SkipWhile(line => line != "```csharp").Skip(1).TakeWhile(line => line != "```")
            .Where(line => line != "")];
        Assert.Equal(6, shown.Length);
        Assert.Equal(shown, Lines("ReadmeExample.cs").Where(shown.Contains));
    }

    private static string[] Lines(string resource)
    {
        using var reader = new StreamReader(typeof(ReadmeExample).Assembly.GetManifestResourceStream(resource)!);
        return reader.ReadToEnd().Split('\n', StringSplitOptions.TrimEntries);
    }
}
