using System.Globalization;
using SahFast.Evaluation;
using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Search;
using SahFast.Search.Tuning;
using SahFast.Storage;

namespace SahFast.Cli.Commands;

/// <summary>
/// Tells how good a new index is. Some of its items are the queries, each held out of its own search, and their true neighbours
/// are found while the input streams past.
/// </summary>
internal sealed class RecallEstimate(SampleQueries queries, HashModel model, CommandContext context)
{
    public const int Queries = 300;

    private const int Hits = 10;
    private const double LowRecall = 0.9;

    private readonly TrueNeighbours _truth = new(
        queries.Vectors, model.Metric, Hits + 1, new Workspace(context.Threads, context.Cancellation));

    /// <summary>Of the file, less its model.</summary>
    public static string BytesAnItem(HashIndex index, string path)
    {
        double bytes = new FileInfo(SystemPath.Resolve(path)).Length - index.Model!.ToBytes().Length;
        return string.Create(CultureInfo.InvariantCulture, $"{bytes / Math.Max(1, index.Count):0.#} bytes an item");
    }

    public void Observe(ReadOnlySpan<float> vectors, ReadOnlySpan<long> ids) => _truth.Observe(vectors, ids);

    public void Tell(string path)
    {
        using HashIndex index = HashIndex.Open(path);
        if (index.Count < 2)
        {
            return;
        }

        double recall = Measure(index);
        context.Note(string.Create(
            CultureInfo.InvariantCulture, $"estimated recall@10 on held-out rows: {recall:0.00}, at {BytesAnItem(index, path)}"));
        if (recall < LowRecall)
        {
            string remedy = model.Cells == 0 ? "--method rbq finds more with as many bits" : "more --bits find more";
            context.Note($"that is low: --recall 0.95 keeps the vectors and finds 0.95; without them, {remedy}");
        }
    }

    // Rescoring finds just the true neighbours that are in its shortlist, so no kept vector need be read.
    private double Measure(HashIndex index)
    {
        int depth = (int)Math.Min(index.Count, (index.KeepsVectors ? SearchOptions.DefaultShortlist : Hits) + 1);
        var hits = new Hit[queries.Vectors.Rows * depth];
        var counts = new int[queries.Vectors.Rows];
        index.CreateSearcher(context.Threads, context.Cancellation)
            .Search(queries.Vectors.Data, depth, hits, counts, new SearchOptions { Score = index.BestCodeScore });
        double sum = 0;
        for (int query = 0; query < counts.Length; query++)
        {
            long own = queries.OwnIds![query];
            long[] truth = [.. _truth.Of(query).ToArray().Select(hit => hit.Id).Where(id => id != own).Take(Hits)];
            IEnumerable<long> found = hits.Skip(query * depth).Take(counts[query]).Select(hit => hit.Id).Where(id => id != own);
            sum += (double)truth.Intersect(found.Take(depth - 1)).Count() / truth.Length;
        }

        return sum / counts.Length;
    }
}
