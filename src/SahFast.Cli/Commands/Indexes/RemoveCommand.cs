using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Search;

namespace SahFast.Cli.Commands;

internal sealed class RemoveCommand : Subcommand
{
    private readonly Argument<string> _index = Parameters.Path("INDEX", "The index to change.");
    private readonly Argument<string[]> _ids = new("ID") { Description = "The ids to remove.", Arity = ArgumentArity.ZeroOrMore };
    private readonly Option<string?> _list = Parameters.Text("--ids", "FILE", "A list of ids to remove.");
    private readonly Option<string[]> _name = Parameters.Repeatable("--name", "NAME", "Remove the items of this name.");
    private readonly Option<string?> _names = Parameters.Text("--names", "FILE", "A list of names to remove.");
    private readonly WhereOptions _where = new("Remove");

    public RemoveCommand()
        : base(
            "remove",
            "Remove items from an index. The others keep their ids.",
            "sahfast remove vectors.sahx 17 18",
            "sahfast remove vectors.sahx --name doc-17",
            "sahfast remove vectors.sahx --ids ids.txt",
            "sahfast remove vectors.sahx --where \"year < 2020\"")
    {
        Add(_index);
        Add(_ids);
        Array.ForEach<Option>([_list, _name, _names, .. _where.Options], Add);
    }

    public override void Run(CommandContext context)
    {
        (string path, string[] typed, string? list) = (context.Get(_index), context.Get(_ids), context.Get(_list));
        bool hasKeys = typed.Length > 0 || list is not null || context.Has(_name) || context.Has(_names);
        if (!hasKeys && !context.Has(_where.Where))
        {
            throw new UsageException("give the ids to remove, or --ids FILE, --name NAME or --names FILE, or --where FILTER");
        }

        // It could mean those of them that pass, or them and all that pass.
        context.Refuse("cannot go with ids or names", hasKeys ? [_where.Where] : []);

        long[] ids = [.. typed.Select(ParseId).Union(list is null ? [] : ListFile.ReadIds(list, options: InputOptions.Reading(context)))];
        string[] names = ItemKeys.Names(context.Get(_name), context.Get(_names), context);
        using HashIndex index = StoredFile.OpenIndex(path, forWriting: true);
        IdSet named = ItemKeys.IdsOf(index, path, names, context);
        int byId = index.Remove(ids);
        long removed = byId + index.Apply(new IndexChange { RemoveIds = named.Ids, RemoveWhere = _where.Read(context, index) });
        context.Cancellation.ThrowIfCancellationRequested();
        index.Save();
        if (byId < ids.Length)
        {
            context.Warn($"{path}: did not hold {ids.Length - byId} of the {ids.Length} ids");
        }

        context.Note($"saved {path}: {index.Count} items, after removing {removed}");
        DueTraining.Mention(index, context);
    }

    private static long ParseId(string text) => ItemKeys.ParseId(text, "a list goes after --ids, and a name after --name");
}
