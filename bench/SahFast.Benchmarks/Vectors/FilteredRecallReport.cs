using System.Numerics.Tensors;
using SahFast.Search;

namespace SahFast.Benchmarks.Vectors;

internal sealed class FilteredRecallReport() : Report("vector-filters", "The asked recall under filters and after replacements")
{
    private const int ReplacingCalls = 10;

    public override void Run(ReportPage page)
    {
        page.Paragraph(
            "Recall@10 with the settings that `--recall` chose, against the true neighbours among the items that pass, and the " +
            "processor time of one query. A filter is given as a predicate (`Filter`) or as a set of ids (`Allowed`). The far cluster " +
            "is the 1% of the items around whichever of 100 random items lies farthest from the mean of the queries. " +
            "For the last column an index is built on a random two thirds of the items; then half of those are replaced, in " +
            $"{ReplacingCalls} calls, by the third that it never saw, with no compaction or calibration after. {VectorSets.Credit}");
        foreach (VectorSet set in VectorSets.For(page))
        {
            Filter[] filters =
            [
                new("10%", "tenth", new SeededRandom(1).Sample(set.Count, set.Count / 10)),
                new("1%", "hundredth", new SeededRandom(2).Sample(set.Count, set.Count / 100)),
                new("Far cluster", "far", Cache.Shared.Value($"{set.Name}-far-rows", () => FarCluster(set))),
            ];
            page.Heading(set.Title).Table(
                ["Asked", .. filters.SelectMany(filter => new[] { $"{filter.Name}, predicate", $"{filter.Name}, ids" }), "Half replaced"],
                OurIndex.AskedRecalls.Select(
                    recall => (string[])[Show.Percent(recall), .. Filtered(set, recall, filters), HalfReplaced(set, recall)]));
        }
    }

    private static int[] FarCluster(VectorSet set)
    {
        float[] mean = new float[set.Dimension];
        for (int query = 0; query < VectorSet.QueryCount; query++)
        {
            TensorPrimitives.MultiplyAdd(set.Query(query), 1f / VectorSet.QueryCount, mean, mean);
        }

        int centre = new SeededRandom(3).Sample(set.Count, 100).MaxBy(row => TensorPrimitives.Distance(set.Rows([row]), mean));
        return [.. set.Nearest(set.Rows([centre]), set.Count / 100)[0].Order()];
    }

    private static IEnumerable<string> Filtered(VectorSet set, double recall, Filter[] filters)
    {
        using var folder = new ScratchFolder();
        using OurSearch search = new OurIndex(set).OpenCopy(folder, recall);
        search.WarmUp();
        foreach ((_, string key, int[] rows) in filters)
        {
            bool[] passes = new bool[set.Count];
            Array.ForEach(rows, row => passes[row] = true);
            VectorSet passing = set.Subset(key, rows);
            SearchOptions[] ways = [new() { Filter = id => passes[id] }, new() { Allowed = new IdSet(Ids(rows)) }];
            foreach (SearchOptions options in ways)
            {
                search.Options = options;
                yield return Measure(search, found => passing.Recall([.. found.Select(id => (long)Array.BinarySearch(rows, (int)id))]));
            }
        }
    }

    private static string HalfReplaced(VectorSet set, double recall)
    {
        int third = set.Count / 3;
        int[] order = RandomOrder.Of(set.Count);
        int[] unseen = order[(2 * third)..(3 * third)];
        VectorSet before = set.Subset("before", order[..(2 * third)]);
        VectorSet after = set.Subset("after", [.. unseen, .. order[third..(2 * third)]]);
        using var folder = new ScratchFolder();
        using OurSearch search = new OurIndex(before).OpenCopy(folder, recall);
        foreach (int[] ids in Enumerable.Range(0, third).Chunk((third / ReplacingCalls) + 1))
        {
            float[] vectors = set.Rows(unseen.AsSpan(ids[0], ids.Length));
            search.Index.Upsert(new ItemBatch { Ids = Ids(ids), Vectors = vectors, Threads = Environment.ProcessorCount });
        }

        return Measure(search, after.Recall);
    }

    private static long[] Ids(int[] rows) => Array.ConvertAll(rows, row => (long)row);

    private static string Measure(OurSearch search, Func<long[], double> recallOf)
    {
        search.SearchAll(VectorSearch.Singly);
        double seconds = search.ProcessorSecondsPerQuery(VectorSearch.Singly);
        return $"{Show.Recall(recallOf(search.Found))} in {Show.Time(seconds)}";
    }

    private sealed record Filter(string Name, string Key, int[] Rows);
}
