using System.CommandLine;
using System.Globalization;
using SahFast.Cli.Inputs;
using SahFast.Search;

namespace SahFast.Cli.Commands;

internal sealed class AuditCommand : Subcommand
{
    private readonly Argument<string> _index = Parameters.Path("INDEX", "An index that keeps its vectors.");
    private readonly Argument<string?> _queries = Parameters.OptionalPath(
        "QUERIES", "Real queries, of which up to 1,000 are used. Default: the index's own items, each without its near copies.");

    private readonly Option<bool> _correct = Parameters.Flag(
        "--correct", "If the recall falls short, measure the index's settings on QUERIES, which it then keeps, and save it.");

    private readonly Option<bool> _json = Parameters.Flag("--json", "Print one line of JSON.");
    private readonly SearchArguments _search = new();
    private readonly InputOptions _inputs = new();

    public AuditCommand()
        : base(
            "audit",
            "Measure the recall of an index's searches against an exact search of its kept vectors.",
            "sahfast audit vectors.sahx",
            "sahfast audit vectors.sahx queries.npy -k 100 --json")
    {
        Add(_index);
        Add(_queries);
        _search.AddTo(this);
        Add(_correct);
        Add(_json);
        _inputs.AddTo(this);
    }

    public override void Run(CommandContext context)
    {
        (string path, string? queriesPath) = (context.Get(_index), context.Get(_queries));
        context.Refuse("needs QUERIES", queriesPath is null ? [_correct] : []);
        _search.Validate(context, byCodes: false);
        using HashIndex index = StoredFile.OpenIndex(path, forWriting: context.Get(_correct));
        if (!index.KeepsVectors)
        {
            throw new InvalidDataException($"{path}: keeps no vectors to search exactly; 'sahfast eval' measures it against its input");
        }

        context.Refuse("needs an index made with --recall", index.Defaults is null ? [_correct] : []);
        (SearchOptions search, int hits) = _search.Read(context, index, path, index.BestScore);
        var options = new AuditOptions
        {
            Queries = queriesPath is null ? default : InputSample.Queries(_inputs, queriesPath, index.Model!, context).Vectors.Data,
            Hits = hits,
            Search = search,
            Threads = context.Threads,
        };
        var audit = RecallAudit.Run(index, options, context.Cancellation);
        if (audit.Queries == 0)
        {
            throw new InvalidDataException($"{path}: no query has a neighbour there, so there is nothing to measure");
        }

        Print(audit, Advice(audit, index, options), context);
        if (audit.FallsShort && context.Get(_correct))
        {
            Correct(index, options, context);
        }
    }

    private static string? Advice(RecallAudit audit, HashIndex index, AuditOptions options) =>
        audit.Advice is null || options.Search.FixesSettings ? audit.Advice
        : index.NeedsTraining ? $"{audit.Advice} 'sahfast compact' does it."
        : options.Queries.IsEmpty ? $"{audit.Advice} Give real QUERIES and --correct."
        : $"{audit.Advice} --correct does that.";

    private static void Correct(HashIndex index, AuditOptions audited, CommandContext context)
    {
        index.Train(context.Threads, context.Progress, context.Cancellation);
        index.Calibrate(
            new RecallOptions { Recall = index.Defaults!.Recall, Queries = audited.Queries, Threads = context.Threads },
            context.Cancellation);
        index.Save();
        context.Note($"corrected: {RecallArguments.Describe(index)}");
    }

    private void Print(RecallAudit audit, string? advice, CommandContext context)
    {
        if (context.Get(_json))
        {
            var facts = new Facts();
            facts.Add("k", audit.Hits);
            facts.Add("queries", audit.Queries);
            facts.AddShare("recall", audit.Recall);
            facts.AddShare("low", audit.Low);
            facts.AddShare("high", audit.High);
            facts.AddShare("poorShare", audit.PoorShare);
            facts.AddShare("asked", audit.Asked);
            facts.Add("fallsShort", audit.FallsShort);
            facts.Add("advice", advice);
            facts.Print(json: true, context);
            return;
        }

        Line($"recall@{audit.Hits}: {audit.Recall:0.000} (95% interval {audit.Low:0.000} to {audit.High:0.000}, {audit.Queries} queries)");
        Line($"queries under 0.75: {100 * audit.PoorShare:0.0}%");
        if (audit.Asked is { } asked)
        {
            Line($"asked: {asked}, {(advice is null ? "which holds" : $"and it falls short. {advice}")}");
        }

        void Line(FormattableString text) => context.Output.WriteLine(text.ToString(CultureInfo.InvariantCulture));
    }
}
