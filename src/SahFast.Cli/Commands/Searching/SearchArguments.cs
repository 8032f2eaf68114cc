using System.CommandLine;
using System.Globalization;
using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>The options that say which hits a search wants.</summary>
internal sealed class SearchArguments
{
    private const int DefaultHits = 10;

    private readonly Option<int?> _k = Parameters.Integer("-k", "N", $"How many hits a query. Default: {DefaultHits}.", 1);
    private readonly Option<double?> _radius = Parameters.Parsed<double?>(
        "--radius", "R", "Every hit at a distance of R or less, in the score's unit.", "a number",
        text => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double r) && double.IsFinite(r) ? r : null);

    private readonly Option<int?> _maxHits = Parameters.Integer("--max-hits", "N", "With --radius, keep only the nearest N a query.", 1);
    private readonly Option<Score?> _score = Parameters.Choice<Score>(
        "--score", "Default: the best that the index supports; hamming for --codes.");
    private readonly Option<int?> _shortlist = Parameters.Integer("--shortlist", "N", "How many candidates --score exact rescores.", 1);
    private readonly Option<int?> _probes = CreateProbesOption();
    private readonly Option<string?> _only = Parameters.Text("--only", "FILE", "Search only the items with these ids.");
    private readonly Option<string?> _except = Parameters.Text("--except", "FILE", "Leave out the items with these ids.");
    private readonly Option<string?> _onlyNames = Parameters.Text("--only-names", "FILE", "Search only the items with these names.");
    private readonly Option<string?> _exceptNames = Parameters.Text("--except-names", "FILE", "Leave out the items with these names.");
    private readonly WhereOptions _where = new("Search only");

    public static Option<int?> CreateProbesOption() => Parameters.Parsed<int?>(
        "--probes", "N|all", "How many cells of an rbq index to scan. Default: as --recall chose, or else all.",
        "a whole number from 1, or all",
        text => text.Equals("all", StringComparison.OrdinalIgnoreCase) ? SearchOptions.AllProbes : ParseCount(text));

    /// <summary>Refuses a score that the index cannot give, with the reason.</summary>
    public static void RequireSupported(HashIndex index, Score score, string path)
    {
        if (score == Score.Exact && !index.KeepsVectors)
        {
            throw new InvalidDataException($"{path}: keeps no vectors, which --score exact needs; make it with --keep-vectors");
        }

        if (index.WhyNot(score) is { } reason)
        {
            throw new InvalidDataException($"{path}: cannot give --score {Parameters.NameOf(score)}. {reason}");
        }
    }

    public void AddTo(Command command) => Array.ForEach(
        [_k, _radius, _maxHits, _score, _probes, _shortlist, .. _where.Options, _only, _except, _onlyNames, _exceptNames], command.Add);

    /// <summary>Refuses what no index could make sense of.</summary>
    public void Validate(CommandContext context, bool byCodes)
    {
        context.Refuse("cannot go with --radius; bound its output with --max-hits", context.Has(_radius) ? [_k] : []);
        context.Refuse("goes with --radius", context.Has(_radius) ? [] : [_maxHits]);
        if (byCodes && context.Get(_score) is { } score and not Score.Hamming)
        {
            throw new UsageException($"--score {Parameters.NameOf(score)} needs the queries themselves, not --codes or stored codes");
        }
    }

    public void ValidateForWords(CommandContext context, bool hasVectors)
    {
        context.Refuse("cannot go with words, whose hits -k counts", _radius);
        context.Refuse("is for vectors, and needs QUERIES", hasVectors ? [] : [_score, _probes, _shortlist]);
    }

    public QueryRunner CreateRunner(CommandContext context, HashIndex index, string path, Score usual)
    {
        (SearchOptions options, int hits) = Read(context, index, path, usual);
        return new QueryRunner(index, options, hits, context);
    }

    /// <summary>The options of each search, and the most hits that it may return.</summary>
    public (SearchOptions Options, int Hits) Read(CommandContext context, HashIndex index, string path, Score usual)
    {
        Score score = context.Get(_score) ?? usual;
        RequireSupported(index, score, path);
        context.Refuse("needs an index made with --method rbq or --recall", index.Model is { Cells: > 0 } ? [] : [_probes]);
        context.Refuse("goes with --score exact", score == Score.Exact ? [] : [_shortlist]);
        double? radius = context.Get(_radius);
        if (radius < 0 && index.Model?.Metric != Metric.Dot)
        {
            throw new UsageException("--radius takes a number, 0 or above, except under the dot metric");
        }

        if (radius is not null && score != Score.Hamming && index.Supports(Score.Hamming) && !context.Has(_score))
        {
            context.Note($"the radius is in units of the {Parameters.NameOf(score)} score; for a number of bits, give --score hamming");
        }

        var options = new SearchOptions
        {
            Score = score,
            Radius = radius is null ? null : (float)Math.Clamp(radius.Value, float.MinValue, float.MaxValue),
            Shortlist = context.Get(_shortlist),
            Probes = context.Get(_probes),
            Where = _where.Read(context, index),
            Allowed = ReadItems(_only, _onlyNames),
            Filter = ReadItems(_except, _exceptNames) is { } except ? id => !except.Contains(id) : null,
        };
        int limit = radius is null ? context.Get(_k) ?? DefaultHits : context.Get(_maxHits) ?? int.MaxValue;
        return (options, (int)Math.Clamp(index.Count, 1, Math.Min(limit, Array.MaxLength)));

        IdSet? ReadItems(Option<string?> ids, Option<string?> names) => context.Has(ids) || context.Has(names)
            ? new IdSet(
            [
                .. context.Get(ids) is { } list ? ListFile.ReadIds(list, options: InputOptions.Reading(context)) : [],
                .. ItemKeys.IdsOf(index, path, ItemKeys.Names(null, context.Get(names), context), context).Ids,
            ])
            : null;
    }

    private static int? ParseCount(string text) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out int count) && count > 0 ? count : null;
}
