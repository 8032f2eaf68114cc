using System.Numerics.Tensors;
using SahFast.Search;

namespace SahFast.Tests.Search.Cells;

/// <summary>An index, a plain copy of what it holds, and random things to do to both. Nothing here asks for training.</summary>
internal sealed class History : IDisposable
{
    public const double Recall = 0.95;

    private const int Dimension = 24;

    // Fewer hits vary more, and so get more queries.
    private static readonly (int Hits, int Queries)[] Levels = [(1, 600), (10, 200), (100, 60), (1000, 24)];

    private readonly TempFolder _folder = new();
    private readonly SeededRandom _random;
    private readonly Metric _metric;
    private readonly bool _isKeptUp;
    private readonly SortedDictionary<long, (float[] Vector, Func<float[]> Kind)> _items = [];
    private HashIndex _index;
    private Func<float[]> _newest;
    private long _nextId;

    /// <param name="seed">Decides everything.</param>
    /// <param name="isKeptUp">Whether the index has a scheduler. Without one it keeps its first model and settings for good.</param>
    public History(int seed, bool isKeptUp)
    {
        (_random, _metric, _isKeptUp) = (new SeededRandom(seed), CellData.Metrics[seed % 3], isKeptUp);
        Func<float[]>[] kinds = [NewKind(), _newest = NewKind()];
        for (; _nextId < 5000; _nextId++)
        {
            _items[_nextId] = (kinds[_nextId % 2](), kinds[_nextId % 2]);
        }

        _newest = () => kinds[_random.Next(2)]();
        var options = new RecallOptions { Recall = Recall, Metric = _metric, Bits = 32, Cells = 48 };
        _index = HashIndex.Build(new ItemBatch { Vectors = _items.Values.Select(item => item.Vector).Flat() }, Dimension, options);
    }

    public enum Step
    {
        AddTopic,
        AddCopies,
        RemoveMost,
        Replace,
        Refill,
        Reopen,
    }

    /// <summary>Each step some times, in random order.</summary>
    public Step[] Steps(int times) =>
        [.. Enumerable.Repeat(Enum.GetValues<Step>(), times).SelectMany(steps => steps).OrderBy(_ => _random.NextUInt64())];

    public string Take(Step step)
    {
        _index.TrainingScheduler = null;
        long[] ids = [.. _items.Keys];
        switch (step)
        {
            case Step.AddTopic:
                Put(NewIds(100 << _random.Next(6)), NewKind());
                break;
            case Step.AddCopies:
                AddCopies(ids, copies: 2 + _random.Next(11), noise: _random.Next(2) * 0.05f);
                break;
            case Step.RemoveMost:
                Put(NewIds(2500), _items[ids[^1]].Kind);
                bool byTopic = _random.Next(2) == 0;
                Remove([.. ids.Where(id => byTopic ? _items[id].Kind != _newest : _random.Next(8) > 0)]);
                break;
            case Step.Replace:
                int share = 1 + _random.Next(8);
                Put([.. ids.Where(_ => _random.Next(8) < share)], NewKind());
                break;
            case Step.Refill:
                Remove(ids);
                Put(NewIds(1500 + _random.Next(3000)), NewKind());
                break;
            case Step.Reopen:
                _index.Compact();
                _index.Save(_folder["a"]);
                _index.Dispose();
                _index = HashIndex.OpenForWriting(_folder["a"]);
                break;
        }

        _index.TrainingScheduler = _isKeptUp ? TaskScheduler.Default : null;
        _index.Training.Wait();
        return $"{step} ({_items.Count} items)";
    }

    public IEnumerable<(string Name, float[][] Queries)> Audiences()
    {
        Func<float[]>[] kinds = [.. _items.Values.Select(item => item.Kind)];
        yield return ("all queries", [.. Enumerable.Range(0, Levels[0].Queries).Select(_ => kinds[_random.Next(kinds.Length)]())]);
        yield return ("those near the newest items", [.. Enumerable.Range(0, Levels[0].Queries).Select(_ => _newest())]);
    }

    /// <summary>Against brute force on the plain copy. A hit that ties with the last true neighbour counts.</summary>
    public IEnumerable<(int Hits, double Recall)> Recalls(float[][] queries)
    {
        IndexSearcher searcher = _index.CreateSearcher();
        float[][] vectors = [.. _items.Values.Select(item => item.Vector)];
        var sums = new double[Levels.Length];
        var distances = new float[vectors.Length];
        foreach ((int row, float[] query) in queries.Index())
        {
            for (int item = 0; item < vectors.Length; item++)
            {
                distances[item] = Distance(vectors[item], query);
            }

            distances[0] = row < Levels[1].Queries ? distances[0] : TensorPrimitives.Min<float>(distances);
            Array.Sort(distances, 0, row < Levels[1].Queries ? distances.Length : 0);
            for (int level = 0; level < Levels.Length && row < Levels[level].Queries; level++)
            {
                var hits = new Hit[Levels[level].Hits];
                float last = distances[hits.Length - 1] + (1e-4f * Math.Abs(distances[hits.Length - 1]));
                sums[level] += hits.Take(searcher.Search(query, hits)).Count(hit => Distance(_items[hit.Id].Vector, query) <= last);
            }
        }

        return Levels.Zip(sums, (level, sum) => (level.Hits, sum / level.Hits / level.Queries));
    }

    public void Dispose()
    {
        _index.Dispose();
        _folder.Dispose();
    }

    private float Distance(float[] item, float[] query) => _metric switch
    {
        Metric.Euclidean => TensorPrimitives.Distance(item, query),
        Metric.Cosine => 1 - TensorPrimitives.CosineSimilarity(item, query),
        _ => -TensorPrimitives.Dot(item, query),
    };

    private float[] Noise(float size) => [.. Enumerable.Range(0, Dimension).Select(_ => size * (float)_random.NextGaussian())];

    private float[] Near(float[] vector, float size) => [.. Noise(size).Zip(vector, (noise, value) => noise + value)];

    // Clusters, or a thin slab through the origin, or one small ball.
    private Func<float[]> NewKind()
    {
        int shape = _random.Next(3);
        float[][] anchors = [.. Enumerable.Range(0, shape == 0 ? 20 : 8).Select(_ => Noise(shape == 1 ? 0.4f : 1))];
        return shape switch
        {
            0 => () => Near(anchors[_random.Next(anchors.Length)], 0.6f),
            1 => () => anchors.Aggregate(Noise(0.05f), Along),
            _ => () => Near(anchors[0], 0.3f),
        };

        float[] Along(float[] sum, float[] axis)
        {
            TensorPrimitives.MultiplyAdd(axis, (float)_random.NextGaussian(), sum, sum);
            return sum;
        }
    }

    private long[] NewIds(int count) => [.. Enumerable.Range(0, count).Select(_ => _nextId++)];

    private void AddCopies(long[] ids, int copies, float noise)
    {
        (float[] Vector, Func<float[]> Kind)[] originals = [.. _random.Sample(ids.Length, 300).Select(row => _items[ids[row]])];
        Put(NewIds(300 * copies), [.. Enumerable.Range(0, 300 * copies)
            .Select(row => (Near(originals[row % 300].Vector, noise), originals[row % 300].Kind))]);
        _newest = () => Near(originals[_random.Next(300)].Vector, 0.05f);
    }

    private void Put(long[] ids, Func<float[]> kind)
    {
        Put(ids, Array.ConvertAll(ids, _ => (kind(), kind)));
        _newest = kind;
    }

    private void Put(long[] ids, (float[] Vector, Func<float[]> Kind)[] items)
    {
        _index.Upsert(new ItemBatch { Ids = ids, Vectors = items.Select(item => item.Vector).Flat() });
        for (int row = 0; row < ids.Length; row++)
        {
            _items[ids[row]] = items[row];
        }
    }

    private void Remove(long[] ids)
    {
        _index.Remove(ids);
        Array.ForEach(ids, id => _items.Remove(id));
    }
}
