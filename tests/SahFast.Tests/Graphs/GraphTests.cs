using System.Numerics;
using System.Numerics.Tensors;
using SahFast.Graphs;
using SahFast.Records;
using SahFast.Search;
using SahFast.Tests.Search;

namespace SahFast.Tests.Graphs;

public class GraphTests
{
    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 3)]
    [InlineData(17, 10)]
    [InlineData(1100, 2)]
    public void OnCodes_GraphPairsAndGroups_AreThoseOfBruteForce(int count, int radius)
    {
        // Short codes with many ties and copies, under scattered ids, in several segments with removals.
        var random = new Random(count);
        Dictionary<long, int> codes = [];
        using var index = new HashIndex(16);
        while (codes.Count < count)
        {
            (long id, int code) = (random.Next(-2 * count, 2 * count), random.Next(8) == 0 ? 77 : random.Next(1 << 16));
            index.Upsert(new ItemBatch { Codes = BitConverter.GetBytes((ushort)(codes[id] = code)), Ids = [id] });
        }

        long[] ids = [.. codes.Keys.Order()];
        NearPair[] all =
            [.. from a in ids from b in ids where a != b select new NearPair(a, b, BitOperations.PopCount((uint)(codes[a] ^ codes[b])))];
        NearPair[] near = [.. all.Where(pair => pair.First < pair.Second && pair.Distance <= radius)];
        Assert.Equal(near, NearPairs.Find(index, radius, threads: 2));
        Assert.Equal(GroupsOf(near), NearPairs.Group(index, radius));

        var graph = NeighbourGraph.Build(index, 4, threads: 2);
        ILookup<long, NearPair> others = all.ToLookup(pair => pair.First);
        Assert.Equal(ids, graph.Ids.ToArray());
        Assert.Equal(
            ids.SelectMany(id => others[id].OrderBy(pair => pair.Distance).Take(4)
                .Select(pair => (pair.Second, pair.Distance)).Prepend((id, 0))),
            graph.Neighbours.ToArray().Select(row => ids[row]).Zip(graph.Distances.ToArray()));
    }

    [Fact]
    public void OnATrainedIndex_PairsReachTheRecall_AlsoInACrowd()
    {
        var random = new Random(3);
        float[][] rows = [.. TestVectors.Rows(random, 2200, 8), .. TestVectors.Rows(random, 300, 8, scale: 0.2f)];
        using var index = HashIndex.Build(new ItemBatch { Vectors = rows.Flat() }, 8, new RecallOptions { Recall = 0.9 });
        const float Radius = 0.45f;
        int expected = rows.Index().Sum(a => rows.Take(a.Index).Count(b => TensorPrimitives.Distance<float>(a.Item, b) <= Radius));

        NearPair[] found = NearPairs.Find(index, Radius);
        Assert.InRange(found.Length, 0.95 * expected, 1.001 * expected);
        Assert.All(found, pair => Assert.Equal(TensorPrimitives.Distance<float>(rows[pair.First], rows[pair.Second]), pair.Distance, 1e-3));
    }

    [Fact]
    public void FiltersAndMissingVectors_LeaveItemsOutOfBothSides()
    {
        using var index = HashIndex.Create(1, new RecallOptions { Metric = Metric.Dot, ExactVectors = true });
        index.Add(new ItemBatch
        {
            Vectors = [1, 2, 3, 4, 5],
            Vectorless = [false, false, true, false, false],
            Fields = [new FieldColumn("live", new FieldValue[] { true, true, true, false, true })],
        });
        var options = new SearchOptions { Where = Filter.Parse("live"), Filter = id => id != 0 };

        var graph = NeighbourGraph.Build(index, int.MaxValue, options);
        Assert.Equal([1, 4], graph.Ids.ToArray());
        Assert.Equal([0, 1, 1, 0], graph.Neighbours.ToArray());
        Assert.Equal([-4, -10, -25, -10], graph.Distances.ToArray());
        Assert.Equal([new NearPair(1, 4, -10)], NearPairs.Find(index, -5, options));
        Assert.Equal([0, -1, 1, -1], NeighbourGraph.Build(index, 1, options with { Radius = -11 }).Neighbours.ToArray());
    }

    [Fact]
    public void ChangesDuringTheWork_AreNotSeen_AndCancellingStopsIt()
    {
        using var index = new HashIndex(8);
        index.Add(new ItemBatch { Codes = [.. Enumerable.Range(0, 3000).Select(row => (byte)row)] });
        using var cancellation = new CancellationTokenSource();
        Assert.Throws<OperationCanceledException>(
            () => NearPairs.Find(index, 0, default, 1, new Listener(cancellation.Cancel), cancellation.Token));

        var remover = new Listener(() => index.Apply(new IndexChange { RemoveWhere = Filter.Everything }));
        var graph = NeighbourGraph.Build(index, 1, progress: remover);
        Assert.Equal((0, 6000), (index.Count, graph.Distances.Span.Count(0)));
    }

    [Fact]
    public void AGraphThatCannotFit_IsRefusedAtOnce()
    {
        using var index = new HashIndex(8);
        index.Add(new ItemBatch { Codes = new byte[50_000] });
        Assert.Throws<InsufficientMemoryException>(() => NeighbourGraph.Build(index, 50_000));
    }

    private static IEnumerable<long[]> GroupsOf(NearPair[] pairs)
    {
        List<HashSet<long>> groups = [];
        foreach ((long first, long second, _) in pairs)
        {
            HashSet<long> joined =
                [first, second, .. groups.Where(group => group.Contains(first) || group.Contains(second)).SelectMany(group => group)];
            groups.RemoveAll(joined.IsSupersetOf);
            groups.Add(joined);
        }

        return groups.Select(group => group.Order().ToArray()).OrderBy(group => group[0]);
    }

    private sealed class Listener(Action onReport) : IProgress<ProgressReport>
    {
        public void Report(ProgressReport value) => onReport();
    }
}
