using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Records;
using SahFast.Search;

namespace SahFast.Cli.Commands;

internal sealed class ListCommand : Subcommand
{
    private const int PageItems = 4096;

    private readonly Argument<string> _index = Parameters.Path("INDEX", "The index to look in.");
    private readonly WhereOptions _where = new("List only");
    private readonly Option<string?> _select = SelectedFields.CreateOption();
    private readonly Option<bool> _count = Parameters.Flag("--count", "Print only how many there are.");
    private readonly Option<bool> _json = Parameters.Flag("--json", "Print one line of JSON an item.");

    public ListCommand()
        : base("list", "Print items' ids, names and fields, in order of id.",
            "sahfast list items.sahx --where \"year < 2020\" --select title")
    {
        Add(_index);
        Array.ForEach([.. _where.Options, _select, _count, _json], Add);
    }

    public override void Run(CommandContext context)
    {
        context.Refuse("cannot go with --count", context.Get(_count) ? [_select] : []);
        using HashIndex index = StoredFile.OpenIndex(context.Get(_index));
        Filter? filter = _where.Read(context, index);
        using IndexSnapshot snapshot = index.Snapshot();
        if (context.Get(_count))
        {
            context.Output.WriteLine(filter is null ? snapshot.Count : snapshot.CountWhere(filter));
            return;
        }

        using var fields = new SelectedFields(index, context.Get(_select));
        using JsonOutput? json = context.Get(_json) ? new JsonOutput(context) : null;
        for (long[] page = snapshot.Ids(filter, null, PageItems); page.Length > 0; page = snapshot.Ids(filter, page[^1], PageItems))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            Array.ForEach(page, id => Print(id, index.HasNames ? snapshot.GetName(id) ?? "" : null, fields, json, context.Output));
            if (StandardOutput.HasClosed(context.Output))
            {
                break;
            }
        }
    }

    private static void Print(long id, string? name, SelectedFields fields, JsonOutput? json, TextWriter output)
    {
        if (json is null)
        {
            output.WriteLine($"{id}{(name is null ? "" : $"\t{Quote.Printable(name)}")}{fields.Text(id, "\t")}");
            return;
        }

        json.WriteLine(writer =>
        {
            writer.WriteNumber("id", id);
            if (name is { Length: > 0 })
            {
                writer.WriteString("name", name);
            }

            fields.Write(id, writer);
        });
    }
}
