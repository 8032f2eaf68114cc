namespace SahFast.Reference;

/// <summary>BM25 and the fusion of rankings, item by item.</summary>
public static class NaiveKeywords
{
    private const double K1 = 1.2;
    private const double B = 0.75;

    /// <summary>The score of each item that has a word of the query, given each item's words in one field.</summary>
    public static Dictionary<long, double> Bm25(IReadOnlyDictionary<long, string[]> items, IEnumerable<string> query)
    {
        Dictionary<long, double> scores = [];
        double count = items.Values.Count(words => words.Length > 0);
        double meanLength = items.Values.Sum(words => words.Length) / count;
        foreach (string word in query)
        {
            double having = items.Values.Count(words => words.Contains(word));
            double idf = Math.Log(1 + ((count - having + 0.5) / (having + 0.5)));
            foreach ((long id, string[] words) in items)
            {
                double frequency = words.Count(other => other == word);
                if (frequency > 0)
                {
                    double part = idf * frequency * (K1 + 1) / (frequency + (K1 * (1 - B + (B * words.Length / meanLength))));
                    scores[id] = scores.GetValueOrDefault(id) + part;
                }
            }
        }

        return scores;
    }

    /// <summary>An item's part from one ranking, given as distances: 1 / (60 + rank), where equal distances share the best rank.</summary>
    public static double ReciprocalRank(IReadOnlyDictionary<long, float> ranking, long id) =>
        ranking.TryGetValue(id, out float distance) ? 1.0 / (60 + 1 + ranking.Values.Count(other => other < distance)) : 0;
}
