using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>The options that say which hits a search wants.</summary>
internal sealed class SearchArguments
{
    private const int DefaultHits = 10;

    private readonly Option<int?> _k = Parameters.Integer("-k", "N", $"How many hits a query. Default: {DefaultHits}.", 1);
    private readonly Option<double?> _radius = Parameters.Number(
        "--radius", "R", "Every hit at a distance of R or less, in the score's unit.");
    private readonly Option<int?> _maxHits = Parameters.Integer("--max-hits", "N", "With --radius, keep only the nearest N a query.", 1);
    private readonly Option<Score?> _score = Parameters.Choice<Score>(
        "--score", "Default: the best that the index supports; hamming for --codes.");
    private readonly Option<int?> _shortlist = Parameters.Integer("--shortlist", "N", "How many candidates --score exact rescores.", 1);
    private readonly Option<string?> _only = Parameters.Text("--only", "FILE", "Search only the items with these ids.");
    private readonly Option<string?> _except = Parameters.Text("--except", "FILE", "Leave out the items with these ids.");

    public void AddTo(Command command) => Array.ForEach<Option>([_k, _radius, _maxHits, _score, _shortlist, _only, _except], command.Add);

    /// <summary>Refuses what no index could make sense of.</summary>
    public void Validate(CommandContext context, bool byCodes)
    {
        context.Refuse("cannot go with --radius; bound its output with --max-hits", context.Has(_radius) ? [_k] : []);
        context.Refuse("goes with --radius", context.Has(_radius) ? [] : [_maxHits]);
        if (byCodes && context.Get(_score) is { } score and not Score.Hamming)
        {
            throw new UsageException($"--score {Parameters.NameOf(score)} needs the queries themselves, not --codes");
        }
    }

    public QueryRunner CreateRunner(CommandContext context, HashIndex index, string path, bool byCodes)
    {
        Score score = context.Get(_score) ?? (byCodes ? Score.Hamming : index.BestScore);
        if (score == Score.Exact && !index.KeepsVectors)
        {
            throw new InvalidDataException($"{path}: keeps no vectors, which --score exact needs; make it with --keep-vectors");
        }

        context.Refuse("goes with --score exact", score == Score.Exact ? [] : [_shortlist]);
        double? radius = context.Get(_radius);
        if (radius is not null && score != Score.Hamming && !context.Has(_score))
        {
            context.Note($"the radius is in units of the {Parameters.NameOf(score)} score; for a number of bits, give --score hamming");
        }

        var options = new SearchOptions
        {
            Score = score,
            Radius = radius is null ? null : (float)Math.Min(radius.Value, float.MaxValue),
            Shortlist = context.Get(_shortlist),
            Filter = ReadFilter(context),
        };
        int limit = radius is null ? context.Get(_k) ?? DefaultHits : context.Get(_maxHits) ?? int.MaxValue;
        return new QueryRunner(index, options, (int)Math.Clamp(index.Count, 1, Math.Min(limit, Array.MaxLength)), context);
    }

    private Predicate<long>? ReadFilter(CommandContext context)
    {
        HashSet<long>? Read(Option<string?> option) =>
            context.Get(option) is { } path ? [.. ListFile.ReadIds(path, options: InputOptions.Reading(context))] : null;

        (HashSet<long>? only, HashSet<long>? except) = (Read(_only), Read(_except));
        return only is null && except is null ? null : id => only?.Contains(id) != false && except?.Contains(id) != true;
    }
}
