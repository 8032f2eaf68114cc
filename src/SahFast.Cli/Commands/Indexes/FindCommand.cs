using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Search;

namespace SahFast.Cli.Commands;

internal sealed class FindCommand : Subcommand
{
    private readonly Argument<string> _index = Parameters.Path("INDEX", "The index to look in.");
    private readonly Argument<string[]> _names = new("NAME") { Description = "Whole names.", Arity = ArgumentArity.ZeroOrMore };
    private readonly Option<string?> _list = Parameters.Text("--names", "FILE", "A list of names to find.");
    private readonly Option<bool> _json = Parameters.Flag("--json", "Print one line of JSON an item.");

    public FindCommand()
        : base("find", "Print the ids of the items with some names. A name that no item has is an error.", "sahfast find items.sahx doc-17")
    {
        Add(_index);
        Add(_names);
        Add(_list);
        Add(_json);
    }

    public override void Run(CommandContext context)
    {
        (string path, string[] typed, string? list) = (context.Get(_index), context.Get(_names), context.Get(_list));
        if (typed.Length == 0 && list is null)
        {
            throw new UsageException("give the names to find, or --names FILE");
        }

        string[] names = ItemKeys.Names(typed, list, context);
        using HashIndex index = StoredFile.OpenIndex(path);
        using JsonOutput? json = context.Get(_json) ? new JsonOutput(context) : null;
        foreach (string name in names)
        {
            foreach (long id in index.IdsOf(name).Ids)
            {
                Print(id, name, json, context.Output);
            }
        }

        if (ItemKeys.Absent(index, names) is { } absent)
        {
            throw new InvalidDataException($"{path}: {absent}");
        }
    }

    private static void Print(long id, string name, JsonOutput? json, TextWriter output)
    {
        if (json is null)
        {
            output.WriteLine($"{id}\t{Quote.Printable(name)}");
            return;
        }

        json.WriteLine(writer =>
        {
            writer.WriteNumber("id", id);
            writer.WriteString("name", name);
        });
    }
}
