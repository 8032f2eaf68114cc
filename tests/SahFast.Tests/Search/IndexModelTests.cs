using SahFast.Search;
using Items = System.Collections.Generic.Dictionary<long, (byte[] Code, string? Name, long Stamp)>;

namespace SahFast.Tests.Search;

/// <summary>Random histories of an index, beside a dictionary that goes through the same.</summary>
public class IndexModelTests
{
    [Property(MaxTest = 25)]
    public void AnyHistory_AgreesWithADictionary(int seed)
    {
        using var history = new History(new Random(seed));
        for (int step = 0; step < 40; step++)
        {
            history.Step();
            history.AssertAgrees();
        }
    }

    private sealed class History : IDisposable
    {
        private const int IdRange = 900;

        private readonly TempFolder _folder = new();
        private readonly Random _random;
        private HashIndex _index;
        private Items _items = [];
        private Items _saved = [];

        public History(Random random)
        {
            _random = random;
            _index = new HashIndex(random.Next(1, 70));
            _index.Save(Path);
        }

        private string Path => _folder["a.sahx"];

        public void Step()
        {
            Action[] steps =
            [
                Add, Add, AddNumbered, Upsert, Upsert, Remove, Remove, Save, Save, Reopen,
                () => _index.Compact(), () => _index.BuildMultiIndex(),
            ];
            steps[_random.Next(steps.Length)]();
        }

        public void AssertAgrees()
        {
            Assert.Equal(_items.Count, _index.Count);
            byte[] query = TestCodes.Clustered(_random, 1, _index.Bits)[0];
            SearchOptions options = TestCodes.RandomOptions(_random, _random.Next(_index.Bits));
            Hit[] expected = TestCodes.BruteForce(_items.Select(item => (item.Key, item.Value.Code)), query, 20, options);
            Assert.Equal(expected, _index.Find(query, 20, options, threads: _random.Next(1, 3)));

            long id = _random.Next(-IdRange, IdRange);
            var code = new byte[_index.CodeBytes];
            bool present = _items.TryGetValue(id, out var item);
            Assert.Equal((present, present, item.Name), (_index.Contains(id), _index.TryGetCode(id, code), _index.GetName(id)));
            Assert.Equal(item.Code ?? new byte[code.Length], code);
        }

        public void Dispose()
        {
            _index.Dispose();
            _folder.Dispose();
        }

        private static void AssertHolds(Items expected, HashIndex index) => Assert.Equal(
            expected.OrderBy(item => item.Key)
                .Select(item => $"{item.Key} {Convert.ToHexString(item.Value.Code)} {item.Value.Name} {item.Value.Stamp}"),
            index.Items.Select(item => $"{item.Id} {Convert.ToHexString(item.Code.Span)} {item.Name} {item.Stamp}"));

        private long[] SomeIds() =>
            [.. Enumerable.Range(0, _random.Next(1 << _random.Next(11))).Select(_ => (long)_random.Next(-IdRange, IdRange))];

        private void Add() => _index.Add(Record([.. SomeIds().Except(_items.Keys)]));

        private void AddNumbered() =>
            _index.Add(Record([.. Enumerable.Range(0, _random.Next(60)).Select(row => _index.NextId + row)]) with { Ids = [] });

        private void Upsert() => _index.Upsert(Record(SomeIds()));

        private void Remove()
        {
            long[] ids = SomeIds();
            Assert.Equal(ids.Count(_items.Remove), _index.Remove(ids));
        }

        private void Save()
        {
            _index.Save();
            _saved = new Items(_items);
            using var reader = HashIndex.Open(Path);
            reader.Verify();
            AssertHolds(_items, reader);
            Assert.Equal(_index.NextId, reader.NextId);
        }

        private void Reopen()
        {
            AssertHolds(_items, _index);
            _index.Dispose();
            _index = HashIndex.OpenForWriting(Path);
            _items = new Items(_saved);
        }

        private ItemBatch Record(long[] ids)
        {
            byte[][] codes = TestCodes.Clustered(_random, ids.Length, _index.Bits);
            bool labelled = _random.Next(2) == 0;
            string?[] names = labelled ? [.. ids.Select(_ => _random.Next(4) == 0 ? null : $"phở {_random.Next()}")] : [];
            long[] stamps = labelled ? [.. ids.Select(_ => _random.NextInt64(3))] : [];
            for (int row = 0; row < ids.Length; row++)
            {
                _items[ids[row]] = (codes[row], names.ElementAtOrDefault(row), stamps.ElementAtOrDefault(row));
            }

            return new ItemBatch { Ids = ids, Codes = codes.Flat(), Names = names, Stamps = stamps };
        }
    }
}
