using System.IO.Compression;
using System.Numerics.Tensors;
using SahFast.Evaluation;
using SahFast.LinearAlgebra;

namespace SahFast.Benchmarks.Vectors;

/// <summary>
/// Changes to a collection of real vectors, and after each the queries and their true neighbours. Every host gets the same.
/// </summary>
internal sealed class RecallHistory
{
    public const string Sizes = "500, 300, 100 and 30";

    private const int FirstItems = 16_000;

    private readonly Dictionary<long, (float[] Vector, int Topic)> _items = [];
    private readonly Dictionary<int, Queue<float[]>> _unused;
    private readonly Dictionary<int, float[][]> _queries;
    private readonly SeededRandom _random = new(1);
    private long _nextId;

    /// <param name="set">The vectors.</param>
    /// <param name="topics">One for each row.</param>
    /// <param name="first">The topics to begin with.</param>
    /// <param name="later">Those that join, that replace, and that refill.</param>
    private RecallHistory(VectorSet set, int[] topics, int[] first, int[] later)
    {
        (Title, Dimension) = (set.Title, set.Dimension);
        ILookup<int, int> rows = Enumerable.Range(0, set.Count).OrderBy(_ => _random.NextUInt64()).ToLookup(row => topics[row]);
        int queries = Levels[0].Queries;
        _queries = rows.ToDictionary(topic => topic.Key, topic => topic.Take(queries).Select(row => set.Rows([row])).ToArray());
        _unused = rows.ToDictionary(topic => topic.Key, topic => new Queue<float[]>(topic.Skip(queries).Select(row => set.Rows([row]))));

        Add("The first items", [], Draw(first, FirstItems), null);
        Add("2,000 of a new topic join", [], Draw([later[0]], 2000), later[0]);
        Add("300 of those are repeated 11 times", [],
            [.. Enumerable.Range(0, 3300).Select(row => _items[FirstItems + (row % 300)])], later[0]);
        Add("All but one topic are removed", [.. _items.Keys.Where(id => _items[id].Topic != first[0])], [], null);
        long[] ids = [.. _items.Keys];
        Add("Each is replaced by one of a third topic", [], Draw([later[1]], ids.Length), null, ids);
        Add("All go, and 2,000 of a fourth come", ids, Draw([later[2]], 2000), null);
    }

    public static Level[] Levels { get; } = [new(1, 500), new(10, 300), new(100, 100), new(1000, 30)];

    public string Title { get; }

    public int Dimension { get; }

    public List<Step> Steps { get; } = [];

    public static RecallHistory Wordnet()
    {
        VectorSet set = VectorSets.Named(VectorSets.Wordnet);
        VectorSet leaders = set.Subset("topics", new SeededRandom(4).Sample(set.Count, 8));
        int[] topics = [.. leaders.Nearest(set.Items, 1).Select(nearest => nearest[0])];
        int[] bySize = [.. topics.CountBy(topic => topic).OrderByDescending(topic => topic.Value).Select(topic => topic.Key)];
        return new RecallHistory(set, topics, bySize[..3], bySize[3..]);
    }

    /// <summary>Shoes, which T-shirts join; then trousers, and bags.</summary>
    public static RecallHistory Fashion()
    {
        using FileStream file =
            File.OpenRead(DataSets.FashionMnist("train").Replace("images-idx3", "labels-idx1", StringComparison.Ordinal));
        using var unpacked = new GZipStream(file, CompressionMode.Decompress);
        using var bytes = new MemoryStream();
        unpacked.CopyTo(bytes);
        int[] classes = [.. bytes.ToArray().Skip(8).Select(label => (int)label)];
        return new RecallHistory(VectorSets.Named(VectorSets.Fashion), classes, [5, 7, 9], [0, 1, 8]);
    }

    private (float[] Vector, int Topic)[] Draw(int[] topics, int count) =>
        [.. Enumerable.Range(0, count).Select(row => topics[row % topics.Length]).Select(topic => (_unused[topic].Dequeue(), topic))];

    private void Add(string name, long[] removed, (float[] Vector, int Topic)[] items, int? newest, long[]? ids = null)
    {
        ids ??= Array.ConvertAll(items, _ => _nextId++);
        Array.ForEach(removed, id => _items.Remove(id));
        foreach ((long id, (float[], int) item) in ids.Zip(items))
        {
            _items[id] = item;
        }

        Dictionary<long, float[]> vectors = _items.ToDictionary(item => item.Key, item => item.Value.Vector);
        int[] topics = [.. _items.Values.Select(item => item.Topic)];
        float[][] all = [.. Enumerable.Range(0, Levels[0].Queries).Select(row => _queries[topics[_random.Next(topics.Length)]][row])];
        Steps.Add(new Step(
            name, removed, ids, Array.ConvertAll(items, item => item.Vector), vectors.Count, new Audience(all, vectors),
            newest is { } topic ? new Audience(_queries[topic], vectors) : null));
    }

    internal sealed record Level(int Hits, int Queries);

    internal sealed record Step(string Name, long[] Removed, long[] Ids, float[][] Vectors, int Count, Audience All, Audience? Newest);

    internal sealed class Audience(float[][] queries, Dictionary<long, float[]> items)
    {
        private readonly Dictionary<Level, float[]> _lastDistances = [];

        public float[][] Queries => queries;

        public double Recall(RecallHost host, Level level)
        {
            float[] last = _lastDistances[level] = _lastDistances.GetValueOrDefault(level) ?? LastDistances(level);
            return queries.Take(level.Queries).Select((query, row) =>
                host.Search(query, level.Hits).Count(id => TensorPrimitives.Distance<float>(items[id], query) <= 1.0001f * last[row]))
                .Average() / level.Hits;
        }

        private float[] LastDistances(Level level)
        {
            var asked = new Matrix<float>(RecallHost.Flatten(queries[..level.Queries]), level.Queries, queries[0].Length);
            var truth = new TrueNeighbours(asked, Metric.Euclidean, level.Hits, new Workspace(Environment.ProcessorCount));
            truth.Observe(RecallHost.Flatten([.. items.Values]), [.. items.Keys]);
            return [.. Enumerable.Range(0, level.Queries).Select(query => truth.Of(query)[^1].Distance)];
        }
    }
}
