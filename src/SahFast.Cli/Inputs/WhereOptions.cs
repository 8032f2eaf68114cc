using System.CommandLine;
using SahFast.Records;
using SahFast.Search;

namespace SahFast.Cli.Inputs;

/// <summary>The options that give a filter on items' fields.</summary>
internal sealed class WhereOptions(string purpose)
{
    private readonly Option<string[]> _parameters = Parameters.Repeatable(
        "--param", "NAME=VALUE", "The value of @NAME in --where, read as its field's type and never as syntax.");

    public Option<string?> Where { get; } = Parameters.Text(
        "--where", "FILTER", $"{purpose} the items whose fields pass, as in \"tenant = 'x' AND year >= 2020\".");

    public Option[] Options => [Where, _parameters];

    public static (string Name, string Value) SplitAssignment(string text, string option) =>
        text.Split('=', 2) is [{ Length: > 0 } name, var value]
            ? (name, value)
            : throw new UsageException($"{option} takes NAME=VALUE, not '{text}'");

    /// <summary>The filter, checked against an index's fields; or null if none was given.</summary>
    public Filter? Read(CommandContext context, HashIndex index)
    {
        context.Refuse("goes with --where", context.Has(Where) ? [] : [_parameters]);
        Dictionary<string, FieldValue> values = [];
        foreach ((string name, string value) in (context.Get(_parameters) ?? []).Select(text => SplitAssignment(text, "--param")))
        {
            values[name.TrimStart('@')] = FieldValue.Untyped(value);
        }

        try
        {
            using IndexSnapshot snapshot = index.Snapshot();
            Filter? filter = context.Get(Where) is { } text ? Filter.Parse(text, values) : null;
            filter?.Validate(snapshot.Fields);
            return filter;
        }
        catch (FilterException exception)
        {
            throw new UsageException($"--where: {exception.Message}");
        }
    }
}
