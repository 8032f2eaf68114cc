using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Formats.Text;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>The options by which words are the queries, alone or beside vectors.</summary>
internal sealed class WordQueries
{
    /// <summary>Its value may be empty, or look like an option.</summary>
    public const string TextOption = "--words";

    private readonly Option<string?> _text = new(TextOption)
    {
        HelpName = "TEXT",
        Description = "Rank by these words, with BM25. With QUERIES, fuse that ranking with each one's. A distance is minus the score.",
        Arity = ArgumentArity.ExactlyOne,
    };

    private readonly Option<string?> _file = Parameters.Text("--words-from", "FILE", "The same, with a query on each line.");
    private readonly Option<string?> _fields = Parameters.Text("--keywords", "A,B", "Look for the words only in these fields.");
    private readonly Option<double?> _weight = Parameters.Number("--weight", "W", "The words' share in the fusion, up to 1. Default: 0.5.");
    private readonly Option<Fusion?> _fusion = Parameters.Parsed<Fusion?>(
        "--fusion", "rank|score", "Fuse by reciprocal rank (the default), or by relative score.", "rank or score",
        text => text.ToLowerInvariant() switch { "rank" => Fusion.ReciprocalRank, "score" => Fusion.RelativeScore, _ => null });

    public Option[] Options => [_text, _file, _fields, _weight, _fusion];

    public string? Path(CommandContext context) => context.Get(_file);

    /// <summary>Refuses what no index could make sense of, and says whether there are words.</summary>
    public bool Validate(CommandContext context, bool hasVectors)
    {
        bool hasWords = context.Has(_text) || context.Has(_file);
        context.Refuse("cannot go with --words", context.Has(_text) ? [_file] : []);
        context.Refuse("goes with --words or --words-from", hasWords ? [] : [_fields, _weight, _fusion]);
        context.Refuse("is for a hybrid search, which also needs QUERIES", hasVectors ? [] : [_weight, _fusion]);
        context.Refuse("takes a number from 0 to 1", context.Get(_weight) > 1 ? [_weight] : []);
        return hasWords;
    }

    public WordRunner Open(CommandContext context, HashIndex index, string indexPath, QueryRunner runner)
    {
        if (KeywordArguments.RulesOf(index).Fields.Count == 0)
        {
            throw new InvalidDataException($"{indexPath}: has no keywords; 'sahfast update {indexPath} --keywords FIELD' gives it some");
        }

        var options = new KeywordOptions
        {
            Fields = KeywordArguments.Names(context.Get(_fields)),
            Weight = (float?)context.Get(_weight),
            Fusion = context.Get(_fusion) ?? Fusion.ReciprocalRank,
        };
        Failures.Blame(indexPath, () => new KeywordSearcher(index).Statistics("", default, options));
        string? path = Path(context);
        return new WordRunner(index, path is null ? [context.Get(_text) ?? ""] : ReadLines(path, context), path, runner, options);
    }

    // A blank line is a query too, so that the lines keep step with the vectors.
    private static string[] ReadLines(string path, CommandContext context)
    {
        using ByteSource source = FileSource.Open(path, context.Cancellation);
        var input = new InputPath(path, null);
        return
        [
            .. TextLines.Read(source, input, context.Cancellation).Select(line => line.Text.AsSpan().ContainsAny('\uFFFD', '\0')
                ? throw input.Error($"line {line.Number} is not text in Unicode")
                : line.Text),
        ];
    }
}
