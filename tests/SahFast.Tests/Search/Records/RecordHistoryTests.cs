using SahFast.Records;
using SahFast.Reference;
using SahFast.Search;
using SahFast.Tests.Search.Cells;

namespace SahFast.Tests.Search.Records;

/// <summary>Takes indexes through random changes, merges, trainings and saves, beside plain rows and a naive filter.</summary>
public sealed class RecordHistoryTests : IDisposable
{
    private const int Dimension = 12;
    private static readonly float[][] Vectors = CellData.Rows(1, 500, Dimension);
    private readonly TempFolder _folder = new();
    private readonly Dictionary<long, (Dictionary<string, object> Fields, float[]? Vector)> _rows = [];
    private HashIndex _index = null!;

    public void Dispose()
    {
        _index.Dispose();
        _folder.Dispose();
    }

    [Theory]
    [InlineData(1, "planes")]
    [InlineData(2, "exact")]
    [InlineData(3, "cells")]
    [InlineData(4, "cells")]
    public void FieldsAndFilters_EqualTheNaiveOnes(int seed, string kind)
    {
        var random = new Random(seed);
        var records = new RandomRecords(random);
        var options = new RecallOptions { Recall = kind == "exact" ? 1 : 0.9, Bits = 16, Cells = 9, ExactVectors = seed % 2 == 0 };
        _index = kind == "planes"
            ? new HashIndex(TestVectors.Model(8, Dimension), keepVectors: true)
            : HashIndex.Create(Dimension, options);
        _index.Apply(new IndexChange { Declare = RandomRecords.Schema });
        _index.Save(_folder["a"]);
        Put(records, random, kind == "cells" ? 3600 : 300, 6000, kind != "planes");
        for (int step = 0; step < 24; step++)
        {
            Change(records, random, kind != "planes");
            using IndexSnapshot snapshot = _index.Snapshot();
            Assert.Equal(_rows.Keys.Order(), snapshot.Ids());
            Assert.All(_rows.Keys.Where(id => id % 24 == step), id => AssertHolds(snapshot, id, options.ExactVectors));
            for (int trial = 0; trial < 12; trial++)
            {
                AssertFilters(snapshot, records.Filter(), Vectors[random.Next(Vectors.Length)]);
            }
        }

        Assert.Equal(kind == "cells", _index.Model!.Cells > 1);
    }

    private void Change(RandomRecords records, Random random, bool mayLackVectors)
    {
        _index.Train();
        long[] some = [.. _rows.Keys.Where(_ => random.Next(30) == 0)];
        switch (random.Next(8))
        {
            case 0:
                NaiveFilter filter = new("AND", "", [], [records.Filter(), new("<", "wide", [60L], [])]);
                long[] passing = Passing(filter);
                Assert.Equal(passing.Length, _index.Apply(new IndexChange { RemoveWhere = Filter.Parse($"{filter}") }));
                Array.ForEach(passing, id => _rows.Remove(id));
                break;
            case 1:
                string field = RandomRecords.Schema[random.Next(RandomRecords.Schema.Length)].Key;
                object?[] values = Array.ConvertAll(some, _ => random.Next(3) == 0 ? null : records.Value(field));
                _index.Apply(
                    new IndexChange { UpdateIds = some, UpdateFields = [new(field, Array.ConvertAll(values, RandomRecords.ToValue))] });
                foreach ((long id, object? value) in some.Zip(values))
                {
                    _ = _rows[id].Fields.Remove(field) | (value is not null && _rows[id].Fields.TryAdd(field, value));
                }

                break;
            case 2:
                _index.Save();
                _index.Dispose();
                _index = HashIndex.OpenForWriting(_folder["a"]);
                break;
            case 3:
                _index.Compact();
                _index.Save();
                break;
            default:
                Put(records, random, random.Next(1, random.Next(2) == 0 ? 8 : 900), 6000, mayLackVectors);
                break;
        }
    }

    private void Put(RandomRecords records, Random random, int count, int idsBelow, bool mayLackVectors)
    {
        long[] ids = [.. Enumerable.Range(0, count).Select(_ => random.NextInt64(idsBelow))];
        Dictionary<string, object>[] rows = Array.ConvertAll(ids, _ => records.Row());
        float[][] vectors =
            Array.ConvertAll(ids, _ => Vectors[random.Next(Vectors.Length)].Select(value => value + random.NextSingle()).ToArray());
        bool[] lacks = Array.ConvertAll(ids, _ => mayLackVectors && random.Next(20) == 0);
        _index.Upsert(new ItemBatch { Ids = ids, Vectors = vectors.Flat(), Vectorless = lacks, Fields = RandomRecords.ToColumns(rows) });
        for (int row = 0; row < count; row++)
        {
            _rows[ids[row]] = (rows[row], lacks[row] ? null : vectors[row]);
        }
    }

    private long[] Passing(NaiveFilter filter) =>
        [.. _rows.Where(row => filter.Evaluate(row.Value.Fields) == true).Select(row => row.Key).Order()];

    private void AssertHolds(IndexSnapshot snapshot, long id, bool isExact)
    {
        Assert.Equal(
            _rows[id].Fields.Select(field => $"{field.Key} {RandomRecords.ToValue(field.Value)}").Order(),
            snapshot.GetFields(id)!.Select(field => $"{field.Key} {field.Value}").Order());
        var vector = new float[Dimension];
        Assert.Equal(_rows[id].Vector is not null, snapshot.TryGetVector(id, vector));
        Assert.Equal(_rows[id].Vector ?? vector, vector, (a, b) => Math.Abs(a - b) <= (isExact ? 0 : 0.001));
    }

    private void AssertFilters(IndexSnapshot snapshot, NaiveFilter naive, float[] query)
    {
        Filter filter = Filter.Parse($"{Filter.Parse($"{naive}")}");
        long[] passing = Passing(naive);
        Assert.True(passing.SequenceEqual(snapshot.Ids(filter)), $"{naive}");
        Assert.Equal(passing.Length, snapshot.CountWhere(filter));
        Assert.Equal(passing.Where(id => id > 3000).Take(5), snapshot.Ids(filter, afterId: 3000, limit: 5));

        HashSet<long> found = [.. passing.Where(id => _rows[id].Vector is not null)];
        Hit[] hits = _index.Find(query, 5, new SearchOptions { Where = filter, Snapshot = snapshot });
        Assert.Equal(Math.Min(5, found.Count), hits.Count(hit => found.Contains(hit.Id)));
        if (_index.Defaults is not { IsExact: true })
        {
            // With every cell scanned, a mask must give just what asking about each id gives.
            var all = new SearchOptions { Probes = _index.Model!.Cells > 0 ? SearchOptions.AllProbes : null, Score = _index.BestCodeScore };
            Assert.Equal(_index.Find(query, 5, all with { Filter = found.Contains }), _index.Find(query, 5, all with { Where = filter }));
        }
    }
}
