using System.CommandLine;
using System.Text.Json;
using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Records;
using SahFast.Search;
using SahFast.Words;

namespace SahFast.Cli.Commands;

internal sealed class UpdateCommand : Subcommand
{
    private const int BatchItems = 1 << 16;

    private readonly Argument<string> _index = Parameters.Path("INDEX", "The index to change.");
    private readonly Argument<string[]> _typed = new("ID") { Description = "The items to change.", Arity = ArgumentArity.ZeroOrMore };
    private readonly Option<string?> _ids = Parameters.Text("--ids", "FILE", "A list of their ids, or FILE:COLUMN of a table.");
    private readonly Option<string?> _names = Parameters.Text("--names", "FILE", "The same for their names.");
    private readonly WhereOptions _where = new("Change");
    private readonly FieldOptions _fields = new();
    private readonly Option<string[]> _set = Parameters.Repeatable(
        "--set", "NAME=VALUE", "Give them all this value: JSON, or text. For a text field it is always text.");
    private readonly Option<string[]> _unset = Parameters.Repeatable("--unset", "NAME", "Make this field null in them all.");
    private readonly KeywordArguments _keywords = new();
    private readonly Option<bool> _noKeywords = Parameters.Flag("--no-keywords", "Drop the index's keywords. Its fields stay.");

    public UpdateCommand()
        : base(
            "update",
            "Change items' fields, all or none, or the index's keywords. Vectors and other fields stay.",
            "sahfast update items.sahx --ids prices.csv:id --fields prices.csv:price",
            "sahfast update items.sahx --where \"year < 2020\" --set live=false",
            "sahfast update items.sahx --keywords title,body --language english")
    {
        Add(_index);
        Add(_typed);
        Array.ForEach([_ids, _names, .. _where.Options, _fields.Option, _set, _unset, .. _keywords.Options, _noKeywords], Add);
    }

    public override void Run(CommandContext context)
    {
        Validate(context);
        string path = context.Get(_index);
        using HashIndex index = StoredFile.OpenIndex(path, forWriting: true);
        long[] ids = Choose(index, path, context);
        IReadOnlyDictionary<string, FieldType> known = ItemOptions.FieldsOf(index);
        using ItemFields table = _fields.Open(context, ids.Length, null, known);
        (string Name, FieldValue Value)[] constants =
        [
            .. (context.Get(_set) ?? []).Select(text => Constant(text, known)),
            .. (context.Get(_unset) ?? []).Select(name => known.ContainsKey(name)
                ? (name, default(FieldValue))
                : throw new UsageException($"--unset: {FilterChecks.NoSuchField(name, known.Keys)}")),
        ];
        KeywordRules? keywords = context.Get(_noKeywords) ? KeywordRules.None
            : _keywords.Read(context, index, [.. table.Types, .. constants.Select(set => KeyValuePair.Create(set.Name, set.Value.Type))]);
        index.Apply(new IndexChange { Declare = table.Types });
        foreach ((long first, int count) in ItemRange.All(ids.Length).Walk(BatchItems, "updating", context))
        {
            FieldColumn[] columns =
                [.. table.Read(first, count),
                    .. constants.Select(set => new FieldColumn(set.Name, Enumerable.Repeat(set.Value, count).ToArray()))];
            index.Apply(new IndexChange { UpdateIds = ids.AsSpan((int)first, count), UpdateFields = columns });
        }

        index.Apply(new IndexChange { Keywords = keywords });
        context.Cancellation.ThrowIfCancellationRequested();
        index.Save();
        string changed = keywords is not null && ids.Length == 0 ? "its keywords" : $"{ids.Distinct().Count()}";
        context.Note($"saved {path}: {index.Count} items, after changing {changed}");
    }

    private static (string Name, FieldValue Value) Constant(string assignment, IReadOnlyDictionary<string, FieldType> known)
    {
        (string name, string text) = WhereOptions.SplitAssignment(assignment, "--set");
        try
        {
            return (name, known.GetValueOrDefault(name) == FieldType.Text ? text : FieldValue.FromJson(JsonElement.Parse(text)));
        }
        catch (JsonException)
        {
            return (name, text);
        }
    }

    private void Validate(CommandContext context)
    {
        int ways = new Option[] { _ids, _names, _where.Where }.Count(context.Has) + Math.Min(1, context.Get(_typed).Length);
        bool changesFields = new Option[] { _fields.Option, _set, _unset }.Any(context.Has);
        context.Refuse("cannot go with --no-keywords", context.Has(_noKeywords) ? _keywords.Options : []);
        if (!changesFields && (context.Has(_noKeywords) || _keywords.Options.Any(context.Has)))
        {
            context.Refuse("is for the whole index, not for chosen items", ways > 0 ? [_noKeywords, .. _keywords.Options] : []);
            return;
        }

        if (ways != 1)
        {
            throw new UsageException("say which items in one way: by their ids, --ids FILE, --names FILE or --where FILTER");
        }

        context.Refuse(
            "needs items in the order of its rows, and so cannot go with --where", context.Has(_where.Where) ? [_fields.Option] : []);
        if (!changesFields)
        {
            throw new UsageException("say what to change: --fields FILE:A,B, --set NAME=VALUE or --unset NAME");
        }
    }

    private long[] Choose(HashIndex index, string path, CommandContext context)
    {
        using IndexSnapshot snapshot = index.Snapshot();
        if (_where.Read(context, index) is { } filter)
        {
            return snapshot.Ids(filter);
        }

        if (context.Get(_names) is { } list)
        {
            string[] names = ListFile.ReadNames(list, options: InputOptions.Reading(context));
            return Array.ConvertAll(names, name => index.IdsOf(name).Ids is [var id]
                ? id
                : throw new InvalidDataException($"{path}: {index.IdsOf(name).Count} items are named {Quote.Of(name)}, and not one"));
        }

        long[] ids = context.Get(_ids) is { } file
            ? ListFile.ReadIds(file, options: InputOptions.Reading(context))
            : Array.ConvertAll(context.Get(_typed), text => ItemKeys.ParseId(text, "a list goes after --ids"));
        return Array.FindIndex(ids, id => !snapshot.Contains(id)) is >= 0 and int absent
            ? throw new InvalidDataException($"{path}: no item has the id {ids[absent]}; nothing was changed")
            : ids;
    }
}
