using System.Drawing;
using SahFast.Evaluation;
using SahFast.LinearAlgebra;

namespace SahFast.Cli.Commands;

/// <summary>A query: a row of the queries' input or else of the items, and for a photo perhaps a crop.</summary>
internal readonly record struct PlannedQuery(int Row, Rectangle? Crop = null);

/// <summary>Which queries to ask, known before any is read.</summary>
/// <param name="Queries">In the order of the truth.</param>
/// <param name="Truth">Null for nearest neighbours, which are found once the vectors are read.</param>
/// <param name="Neighbours">How many of those.</param>
internal sealed record QueryPlan(PlannedQuery[] Queries, GroundTruth? Truth, int Neighbours = 0)
{
    public int[] Rows => Array.ConvertAll(Queries, query => query.Row);

    public static QueryPlan Of(IEnumerable<int> rows, GroundTruth? truth, int neighbours = 0) =>
        new([.. rows.Select(row => new PlannedQuery(row))], truth, neighbours);

    public QueryPlan Select(int[] chosen) =>
        this with { Queries = Array.ConvertAll(chosen, query => Queries[query]), Truth = Truth?.Select(chosen) };

    /// <summary>Each query's nearest items. Without <paramref name="queries"/>, they are items, and do not find themselves.</summary>
    public GroundTruth FindNeighbours(Matrix<float> items, Matrix<float>? queries, Metric metric, CommandContext context)
    {
        if (metric != Metric.Euclidean)
        {
            context.Note($"the true neighbours are those of the model's metric, {Parameters.NameOf(metric)}");
        }

        context.Progress.Report(new ProgressReport("finding the true neighbours", 0, 0));
        var workspace = new Workspace(context.Threads, context.Cancellation);
        return queries is null
            ? EuclideanSearch.Truth(items.Data, Rows, items.Columns, Neighbours, workspace, metric)
            : EuclideanSearch.Truth(items.Data, queries.Data, items.Columns, Neighbours, workspace, metric);
    }
}
