using System.CommandLine;
using SahFast.Records;
using SahFast.Search;
using SahFast.Words;

namespace SahFast.Cli.Inputs;

/// <summary>The options that give an index its keywords. What they leave unsaid stays as it is.</summary>
internal sealed class KeywordArguments
{
    private readonly Option<string?> _fields = Parameters.Text("--keywords", "A,B", "Fields of text to make searchable by --words.");
    private readonly Option<Language?> _language = Parameters.Choice<Language>(
        "--language", "Whose endings to cut from the keywords. Default: none.");

    public Option[] Options => [_fields, _language];

    public static string[]? Names(string? list) => list?.Split(',', StringSplitOptions.TrimEntries);

    public static KeywordRules RulesOf(HashIndex index)
    {
        using IndexSnapshot snapshot = index.Snapshot();
        return snapshot.Keywords;
    }

    /// <summary>The new rules, or null if no option was given.</summary>
    /// <param name="context">The command.</param>
    /// <param name="existing">The index, unless it is yet to be made.</param>
    /// <param name="coming">The fields that it is about to gain.</param>
    public KeywordRules? Read(CommandContext context, HashIndex? existing, IEnumerable<KeyValuePair<string, FieldType>> coming)
    {
        if (!Options.Any(context.Has))
        {
            return null;
        }

        using IndexSnapshot? snapshot = existing?.Snapshot();
        KeywordRules old = snapshot?.Keywords ?? KeywordRules.None;
        var types = coming.Concat(snapshot?.Fields.AsEnumerable() ?? []).DistinctBy(field => field.Key).ToDictionary();
        string[]? names = Names(context.Get(_fields));
        context.Refuse("goes with --keywords", names is null && old.Fields.Count == 0 ? [_language] : []);
        foreach (string name in names ?? [])
        {
            if (!types.TryGetValue(name, out FieldType type))
            {
                throw new UsageException($"--keywords takes fields, as --fields gives them: {FilterChecks.NoSuchField(name, types.Keys)}");
            }

            if (!KeywordRules.Takes(type))
            {
                throw new UsageException($"--keywords takes fields of text, and '{name}' is {type.Describe()}");
            }
        }

        return new KeywordRules(names ?? old.Fields, context.Get(_language) ?? old.Language);
    }
}
