using Microsoft.Extensions.VectorData;

namespace SentenceSearch;

internal sealed class Sentence
{
    [VectorStoreKey]
    public string Text { get; set; } = "";

    [VectorStoreData]
    public string Topic { get; set; } = "";

    /// <summary>The store has its generator turn this into the vector.</summary>
    [VectorStoreVector(MiniLmGenerator.Dimensions, DistanceFunction = DistanceFunction.CosineSimilarity)]
    public string Meaning => Text;

    /// <summary>One sentence a line. A line that starts with # gives the topic of those below it.</summary>
    public static IEnumerable<Sentence> Read(string path)
    {
        string topic = "";
        foreach (string line in File.ReadLines(path).Select(line => line.Trim()).Where(line => line.Length > 0))
        {
            if (line.StartsWith('#'))
            {
                topic = line.TrimStart('#').Trim();
            }
            else
            {
                yield return new Sentence { Text = line, Topic = topic };
            }
        }
    }
}
