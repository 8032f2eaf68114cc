using System.Text.Json;
using SahFast.Cli.Pages;
using SahFast.Formats;
using SahFast.Imaging;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>Groups of copies as text, as JSON and as a page.</summary>
/// <param name="groups">The groups, each with its best copy first.</param>
/// <param name="index">Their index.</param>
/// <param name="known">The ids of the photos of <c>--already-in</c>, if it was given.</param>
/// <param name="knownPlace">That folder or index.</param>
internal sealed class DuplicatesOutput(
    IReadOnlyList<IReadOnlyList<PhotoCopy>> groups, HashIndex index, HashSet<long>? known, string? knownPlace)
{
    public string Summary => known is null
        ? $"{groups.Count} groups hold {groups.Sum(group => group.Count)} of the {index.Count} photos"
        : $"{groups.Sum(group => group.Count(copy => !known.Contains(copy.Id)))} of the {index.Count - known.Count} photos "
            + $"are already in {knownPlace}";

    public void PrintText(TextWriter output)
    {
        foreach ((int number, IReadOnlyList<PhotoCopy> group) in groups.Index())
        {
            output.WriteLine($"group {number}");
            string[] names = [.. group.Select(copy => Quote.Printable(index.GetName(copy.Id) ?? ""))];
            int width = names.Max(name => name.Length);
            foreach ((PhotoCopy copy, string name) in group.Zip(names))
            {
                string place = index.GetName(copy.Id) == copy.Path ? "" : $"  {Quote.Printable(copy.Path)}";
                output.WriteLine($"{copy.Id,12}  {name.PadRight(width)}  {string.Join(", ", Facts(copy))}{place}");
            }
        }
    }

    public void PrintJson(CommandContext context)
    {
        using var json = new JsonOutput(context);
        foreach ((int number, IReadOnlyList<PhotoCopy> group) in groups.Index())
        {
            json.WriteLine(writer =>
            {
                writer.WriteNumber("group", number);
                writer.WriteStartArray("items");
                foreach (PhotoCopy copy in group)
                {
                    Write(writer, copy);
                }

                writer.WriteEndArray();
            });
        }
    }

    public void SavePage(string path, CommandContext context)
    {
        var page = new PhotoPage("Near-duplicates");
        page.Html.Paragraph($"{Summary}, a group a row. The best copy comes first, with a green edge.");
        foreach (IReadOnlyList<PhotoCopy> group in groups)
        {
            page.AddRow(group.Select((copy, place) =>
                new Tile(copy.Path, copy.Path, string.Join('\n', Facts(copy)), place == 0 ? "right" : "")));
        }

        page.Save(path, context);
    }

    private IEnumerable<string> Facts(PhotoCopy copy)
    {
        yield return $"{copy.Size.Width}×{copy.Size.Height}, {copy.Bytes} bytes";
        if (copy.IdenticalTo is { } twin)
        {
            yield return $"identical to {Quote.Printable(index.GetName(twin) ?? "")}";
        }

        if (known?.Contains(copy.Id) == true)
        {
            yield return $"in {Quote.Printable(knownPlace!)}";
        }
    }

    private void Write(Utf8JsonWriter writer, PhotoCopy copy)
    {
        writer.WriteStartObject();
        writer.WriteNumber("id", copy.Id);
        writer.WriteString("name", index.GetName(copy.Id));
        writer.WriteString("path", copy.Path);
        writer.WriteNumber("width", copy.Size.Width);
        writer.WriteNumber("height", copy.Size.Height);
        writer.WriteNumber("bytes", copy.Bytes);
        if (copy.IdenticalTo is { } twin)
        {
            writer.WriteNumber("identicalTo", twin);
        }

        if (known is not null)
        {
            writer.WriteBoolean("known", known.Contains(copy.Id));
        }

        writer.WriteEndObject();
    }
}
