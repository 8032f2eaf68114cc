using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Cli.Pages;
using SahFast.Formats;
using SahFast.Imaging;
using SahFast.Imaging.Folders;
using SahFast.Search;

namespace SahFast.Cli.Commands;

internal sealed class DuplicatesCommand : Subcommand
{
    private readonly Argument<string> _input = Parameters.Path(
        "INDEX|FOLDER", "An index of photos, or a folder, which is indexed for this run only.");
    private readonly Option<double?> _similarity = Parameters.Number(
        "--similarity", "S", $"How alike two copies must be, up to 1. Default: {PhotoDuplicates.DefaultSimilarity}.", allowZero: false);

    private readonly Option<bool> _json = Parameters.Flag("--json", "Print one line of JSON a group.");
    private readonly Option<string?> _html = Parameters.Text("--html", "FILE", "Also write the groups as one page of thumbnails.");
    private readonly PhotoOptions _photos = new();

    public DuplicatesCommand()
        : base(
            "duplicates",
            "List groups of photos that are near-copies of one another. Nothing is deleted.",
            "sahfast duplicates pictures.sahx --html duplicates.html",
            "sahfast duplicates photos --json")
    {
        Add(_input);
        Array.ForEach<Option>([_similarity, _json, _html], Add);
        _photos.AddTo(this);
    }

    public override void Run(CommandContext context)
    {
        string path = context.Get(_input);
        context.Refuse("cannot be above 1", context.Get(_similarity) > 1 ? [_similarity] : []);
        OutputFile.CheckAll([context.Get(_html)], path);
        if (!Directory.Exists(path))
        {
            context.Refuse("goes with a folder, not an index", _photos.Options);
            Report(path, context);
            return;
        }

        using var scratch = new ScratchFolder();
        FolderIndexing.Run(
            PhotoFolder.Scan(path, context.Cancellation), scratch["index"], _photos.Extractor(context, null), new(), context);
        Report(scratch["index"], context);
    }

    private static void PrintText(IReadOnlyList<long[]> groups, HashIndex index, TextWriter output)
    {
        foreach ((int number, long[] group) in groups.Index())
        {
            output.WriteLine($"group {number}");
            Array.ForEach(group, id => output.WriteLine($"{id,12}  {Quote.Printable(index.GetName(id) ?? "")}".TrimEnd()));
        }
    }

    private static void PrintJson(IReadOnlyList<long[]> groups, HashIndex index, CommandContext context)
    {
        using var json = new JsonOutput(context);
        foreach ((int number, long[] group) in groups.Index())
        {
            json.WriteLine(writer =>
            {
                writer.WriteNumber("group", number);
                writer.WriteStartArray("items");
                foreach (long id in group)
                {
                    writer.WriteStartObject();
                    writer.WriteNumber("id", id);
                    if (index.GetName(id) is { } name)
                    {
                        writer.WriteString("name", name);
                    }

                    writer.WriteEndObject();
                }

                writer.WriteEndArray();
            });
        }
    }

    private void Report(string indexPath, CommandContext context)
    {
        using HashIndex index = StoredFile.OpenIndex(indexPath);
        PhotoDuplicates found = Failures.Blame(indexPath, () =>
            PhotoDuplicates.Find(index, (float?)context.Get(_similarity), context.Threads, context.Progress, context.Cancellation));
        SkipNotice.Warn(context, found.Skipped);
        IReadOnlyList<long[]> groups = found.Groups;
        if (context.Get(_json))
        {
            PrintJson(groups, index, context);
        }
        else
        {
            PrintText(groups, index, context.Output);
        }

        string summary = $"{groups.Count} groups hold {groups.Sum(group => group.Length)} of the {index.Count} photos";
        context.Note(summary);
        if (context.Get(_html) is { } pagePath)
        {
            var page = new PhotoPage("Near-duplicates");
            page.Html.Paragraph($"{summary}, a group a row.");
            foreach (long[] group in groups)
            {
                page.AddRow(group.Select(id => Tile.Of(index, id, "")));
            }

            page.Save(pagePath, context);
        }
    }
}
