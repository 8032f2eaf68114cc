using System.Numerics.Tensors;
using SahFast.Benchmarks.Vectors;
using SahFast.Records;
using SahFast.Search;

namespace SahFast.Benchmarks.Records;

internal sealed class FilterReport() : Report("vector-filters", "Filtered search, and reading the hits' fields")
{
    private const int Buckets = 1000;
    private const int Rounds = 3;
    private const int K = VectorSet.K;
    private const int Queries = FilteredPeers.Queries;

    private static readonly string[] Selected = ["title", "bucket", "far"];

    public override void Run(ReportPage page)
    {
        page.Paragraph(
            $"One top-10 query at a time, {Queries} of them, in an index made for {Show.Percent(OurIndex.BuiltFor)} recall and searched " +
            $"at its own settings. Each item has a random `bucket` below {Buckets}, and each query parses and binds a new filter, " +
            "`bucket >= @first AND bucket < @end`; nothing is kept from one query to the next. The far cluster is the 1% of the " +
            "items around whichever of 100 random items lies farthest from the mean of the queries, and is asked for as `far = true`. " +
            "Recall is against the true neighbours among the items that pass. `IdSet` is the same filter as a set of ids that is made " +
            "once. Faiss is IVF FastScan with a ready `IDSelectorBitmap`, rescored from the floats, at the quickest probes and " +
            "shortlist that reach that recall on these very queries. The scan measures each passing vector, from a ready list. " +
            $"Times are processor time, the least of {Rounds} rounds in which all take turns. {VectorSets.Credit}");
        foreach (VectorSet set in VectorSets.For(page).Where(set => set.Name != VectorSets.Fashion))
        {
            Measure(set, page);
        }
    }

    private static void Measure(VectorSet set, ReportPage page)
    {
        var random = new SeededRandom(1);
        int[] buckets = [.. Enumerable.Range(0, set.Count).Select(_ => random.Next(Buckets))];
        int[] far = Cache.Shared.Value($"{set.Name}-far-rows", () => FarCluster(set));
        using var folder = new ScratchFolder();
        using OurSearch search = new OurIndex(set).OpenCopy(folder);
        AddFields(search.Index, buckets, far);
        Case[] cases =
        [
            .. ((int[])[500, 100, 10, 1]).Select(width => new Case(
                $"{100.0 * width / Buckets}%",
                [.. Enumerable.Range(0, set.Count).Where(row => buckets[row] >= 250 && buckets[row] < 250 + width)],
                () => Filter.Parse(
                    "bucket >= @first AND bucket < @end", new Dictionary<string, FieldValue> { ["first"] = 250, ["end"] = 250 + width }))),
            new("Far cluster", far, () => Filter.Parse("far = true")),
        ];
        search.WarmUp();
        WarmUp(search, cases);
        using var peers = new FilteredPeers(set);
        page.Heading(set.Title).Table(
            ["Passes", "Recall", "A query", "Plain search", "Times that", "`IdSet`", "Faiss", "Scan", "Lead over the better"],
            [.. cases.Select(filter => Race(search, peers, filter))]);
        page.Paragraph(ReadFields(search));
    }

    // Each filter takes its own way through the engine, which the JIT must have optimised.
    private static void WarmUp(OurSearch search, Case[] cases)
    {
        foreach (Case filter in cases.Concat(cases))
        {
            var allowed = new IdSet(Array.ConvertAll(filter.Rows, row => (long)row));
            for (long start = Environment.TickCount64, query = 0; Environment.TickCount64 - start < 300; query++)
            {
                search.Options = query % 2 == 0 ? new SearchOptions { Where = filter.Make() } : new SearchOptions { Allowed = allowed };
                search.Search((int)(query % Queries), 1);
            }
        }
    }

    private static string[] Race(OurSearch search, FilteredPeers peers, Case filter)
    {
        VectorSet set = search.Set;
        int[][] truth = Cache.Shared.Value($"{set.Name}-filtered-{filter.Rows.Length}-{filter.Rows[0]}", () => Array.ConvertAll(
            set.Subset("passing", filter.Rows).Nearest(set.Query(0, Queries).ToArray(), K), rows =>
                Array.ConvertAll(rows, row => filter.Rows[row])));
        var allowed = new IdSet(Array.ConvertAll(filter.Rows, row => (long)row));
        (Action faiss, Action scan) = peers.Prepare(filter.Rows, truth);
        double[] seconds = Least(
            Ours(() => new SearchOptions { Allowed = allowed }), Ours(() => default), faiss, scan,
                Ours(() => new SearchOptions { Where = filter.Make() }));
        double ours = seconds[4];
        return
        [
            filter.Name, Show.Recall(FilteredPeers.Recall(truth, search.Found)), Show.Time(ours), Show.Time(seconds[1]),
                Show.Ratio(ours / seconds[1]),
            Show.Time(seconds[0]), Show.Time(seconds[2]), Show.Time(seconds[3]), Show.Ratio(Math.Min(seconds[2], seconds[3]) / ours),
        ];

        Action Ours(Func<SearchOptions> options) => () =>
        {
            for (int query = 0; query < Queries; query++)
            {
                search.Options = options();
                search.Search(query, 1);
            }
        };
    }

    private static string ReadFields(OurSearch search)
    {
        IndexSearcher searcher = search.Index.CreateSearcher();
        var hits = new Hit[K];
        var values = new FieldValue[K * Selected.Length];
        double[] seconds = Least([.. Enumerable.Range(0, 8).Select(turn => Search(withFields: turn % 2 == 1))]);
        double[] least = [.. Enumerable.Range(0, 2).Select(kind => seconds.Where((_, turn) => turn % 2 == kind).Min())];
        return $"A search that also reads a text, an integer and a boolean of its ten hits takes {Show.Time(least[1])}, " +
            $"and {Show.Time(least[0])} without.";

        Action Search(bool withFields) => () =>
        {
            for (int query = 0; query < Queries; query++)
            {
                using IndexSnapshot? snapshot = withFields ? search.Index.Snapshot() : null;
                int count = searcher.Search(search.Set.Query(query), hits, new SearchOptions { Snapshot = snapshot });
                snapshot?.GetFields(hits.AsSpan(0, count), Selected, values);
            }
        };
    }

    // Each is run twice in its turn, so that it is not timed with another's data in the caches.
    private static double[] Least(params Action[] entrants)
    {
        double[] least = [.. entrants.Select(_ => double.MaxValue)];
        for (int turn = 0; turn < 2 * Rounds * entrants.Length; turn++)
        {
            int entrant = turn / 2 % entrants.Length;
            least[entrant] = turn % 2 == 0 && least[entrant] is > 1e-3 and < double.MaxValue
                ? least[entrant]
                : Math.Min(least[entrant], ProcessorTime.Of(entrants[entrant]) / Queries);
        }

        return least;
    }

    private static void AddFields(HashIndex index, int[] buckets, int[] far)
    {
        long[] ids = [.. Enumerable.Range(0, buckets.Length).Select(row => (long)row)];
        FieldColumn[] fields =
        [
            new("title", Array.ConvertAll(ids, id => (FieldValue)$"The title of item {id}")),
            new("bucket", Array.ConvertAll(buckets, bucket => (FieldValue)bucket)),
            new("far", Array.ConvertAll(ids, id => (FieldValue)(Array.BinarySearch(far, (int)id) >= 0))),
        ];
        index.Apply(new IndexChange { UpdateIds = ids, UpdateFields = fields });
        index.Rewrite();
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

    private sealed record Case(string Name, int[] Rows, Func<Filter> Make);
}
