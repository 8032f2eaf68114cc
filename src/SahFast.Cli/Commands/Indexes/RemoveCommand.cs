using System.CommandLine;
using System.Globalization;
using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Search;

namespace SahFast.Cli.Commands;

internal sealed class RemoveCommand : Subcommand
{
    private readonly Argument<string> _index = Parameters.Path("INDEX", "The index to change.");
    private readonly Argument<string[]> _ids = new("ID") { Description = "The ids to remove.", Arity = ArgumentArity.ZeroOrMore };
    private readonly Option<string?> _list = Parameters.Text("--ids", "FILE", "A list of ids to remove.");

    public RemoveCommand()
        : base(
            "remove",
            "Remove items from an index. The others keep their ids.",
            "sahfast remove vectors.sahx 17 18",
            "sahfast remove vectors.sahx --ids ids.txt")
    {
        Add(_index);
        Add(_ids);
        Add(_list);
    }

    public override void Run(CommandContext context)
    {
        (string path, string[] typed, string? list) = (context.Get(_index), context.Get(_ids), context.Get(_list));
        if (typed.Length == 0 && list is null)
        {
            throw new UsageException("give the ids to remove, or --ids FILE");
        }

        long[] ids = [.. typed.Select(ParseId).Union(list is null ? [] : ListFile.ReadIds(list, options: InputOptions.Reading(context)))];
        using HashIndex index = StoredFile.OpenIndex(path, forWriting: true);
        int removed = index.Remove(ids);
        context.Cancellation.ThrowIfCancellationRequested();
        index.Save();
        if (removed < ids.Length)
        {
            context.Warn($"{path}: did not hold {ids.Length - removed} of the {ids.Length} ids");
        }

        context.Note($"saved {path}: {index.Count} items, after removing {removed}");
    }

    private static long ParseId(string text) =>
        long.TryParse(text, CultureInfo.InvariantCulture, out long id)
            ? id
            : throw new UsageException($"'{text}' is not an id; a list goes after --ids");
}
