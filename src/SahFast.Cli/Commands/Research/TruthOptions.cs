using System.CommandLine;
using SahFast.Evaluation;

namespace SahFast.Cli.Commands;

/// <summary>The options that say what is right and what to measure, which <c>eval</c> and <c>compare</c> share.</summary>
internal sealed class TruthOptions
{
    private readonly Option<TruthName?> _truth = Parameters.Parsed(
        "--truth", "TRUTH", $"The right answers: {TruthName.Forms}.", TruthName.Forms, TruthName.Parse);
    private readonly Option<string?> _queryLabels = Parameters.Text("--query-labels", "FILE", "With labels:FILE, the class of each query.");
    private readonly Option<int?> _neighbours = Parameters.Integer(
        "--neighbours", "K", "With a file of neighbours, take only each query's first K.", 1);
    private readonly Option<string?> _distractors = Parameters.Text("--distractors", "INPUT", "More items, none of them a right answer.");
    private readonly Option<int?> _top = Parameters.Integer("--top", "K", "Take mAP over the first K results, as mAP@K. Default: all.", 1);
    private readonly Option<int[]?> _recall = ListOptions.WholeNumbers(
        "--recall", "K,...", "The depths at which recall is taken. Default: 1,10,100.", int.MaxValue);
    private readonly Option<int?> _first = Parameters.Integer("--first", "N", "Ask only the first N queries.", 1);
    private readonly Option<int?> _spaced = Parameters.Integer("--spaced", "N", "Ask only N queries, evenly spaced.", 1);

    public void AddTo(Command command)
    {
        _truth.Required = true;
        Array.ForEach<Option>([_truth, _queryLabels, _neighbours, _distractors, _top, _recall, _first, _spaced], command.Add);
    }

    public TruthName Name(CommandContext context) => context.Require(_truth)!;

    public string? Distractors(CommandContext context) => context.Get(_distractors);

    public IEnumerable<string?> Paths(CommandContext context) => [Name(context).Path, context.Get(_queryLabels), Distractors(context)];

    /// <summary>Refuses what no data could make sense of.</summary>
    public void Validate(CommandContext context, bool hasQueries)
    {
        TruthKind kind = Name(context).Kind;
        context.Refuse("goes with --truth labels:FILE and QUERIES", kind == TruthKind.Labels && hasQueries ? [] : [_queryLabels]);
        context.Refuse("goes with a file of neighbours as --truth", kind == TruthKind.Neighbours ? [] : [_neighbours]);
        context.Refuse("cannot go with --first", context.Has(_first) ? [_spaced] : []);
        context.Refuse("cannot go with neighbours as the truth, since they might be neighbours",
            kind is TruthKind.Euclidean or TruthKind.Neighbours ? [_distractors] : []);
        if (kind == TruthKind.Labels && hasQueries && !context.Has(_queryLabels))
        {
            throw new UsageException("--truth labels:FILE gives the items' classes; give those of QUERIES with --query-labels");
        }

        if (kind == TruthKind.Neighbours && !hasQueries)
        {
            throw new UsageException("a file of neighbours needs the QUERIES that it was made for");
        }
    }

    public Measures Measures(CommandContext context) => new(
        context.Get(_top) ?? int.MaxValue,
        Name(context).Kind == TruthKind.UkBench
            ? [.. context.ListOr(_recall, []).Union([Protocols.UkBenchGroupSize]).Order()]
            : context.ListOr(_recall, [1, 10, 100]));

    public QueryPlan Plan(CommandContext context, Catalogue items, Catalogue? queries)
    {
        TruthName name = Name(context);
        var planner = new QueryPlanner(items, queries, context);
        QueryPlan plan = name.Kind switch
        {
            TruthKind.Euclidean => planner.Euclidean(name.Neighbours),
            TruthKind.Neighbours => planner.Neighbours(name.Path!, context.Get(_neighbours), context.Get(_first)),
            TruthKind.Labels => planner.Labels(name.Path!, context.Get(_queryLabels)),
            TruthKind.Folders => planner.Folders(),
            TruthKind.Holidays => planner.Among(Protocols.Holidays, needsNames: true),
            TruthKind.UkBench => planner.Among(Protocols.UkBench, needsNames: false),
            _ => planner.Landmarks(name.Path!),
        };
        int count = plan.Queries.Length;
        return context.Get(_first) is { } first
            ? plan.Select([.. Enumerable.Range(0, Math.Min(first, count))])
            : plan.Select(RowSelection.Evenly(count, context.Get(_spaced) ?? count));
    }
}
