using System.Text.Json;
using SahFast.Cli.Pages;
using SahFast.Formats;
using SahFast.Imaging;
using SahFast.Imaging.Duplicates;

namespace SahFast.Cli.Commands;

/// <summary>Groups of copies as text, as JSON, as a page and as moves.</summary>
/// <param name="found">The groups.</param>
/// <param name="roots">The folders that they were found in.</param>
/// <param name="known">The photos of <c>--already-in</c>, if it was given.</param>
internal sealed class DuplicatesOutput(PhotoDuplicates found, IReadOnlyList<string> roots, KnownPhotos? known)
{
    private readonly Func<PhotoCopy, ComparedFile> _place = MoveGroup.Placer(roots);

    public IEnumerable<MoveGroup> Moves => found.Copies.Select(group => new MoveGroup(
        [.. group.Where(copy => IsKept(group, copy)).Select(_place)], [.. group.Where(copy => !IsKept(group, copy)).Select(_place)]));

    /// <summary>Says what was found among a number of indexed photos.</summary>
    public string Summary(long indexed)
    {
        PhotoCopy[] listed = [.. found.Copies.SelectMany(group => group)];
        long count = indexed + listed.Count(copy => copy.Id < 0);
        int doubtful = found.Copies.Count(group => group[0].Doubt is not null);
        int knownCount = known is null ? 0 : known.Indexed + listed.Count(copy => copy.Id < 0 && known.Holds(copy.Photo));
        return (known is null
            ? $"{found.Copies.Count} groups hold {listed.Length} of the {count} photos"
            : $"{listed.Count(copy => !known.Holds(copy.Photo))} of the {count - knownCount} photos are already in {known.Place}")
            + (doubtful > 0 ? $"; {doubtful} groups have a doubt" : "");
    }

    public void Print(CommandContext context, bool asJson, bool similar)
    {
        if (asJson)
        {
            PrintJson(context, similar);
        }
        else
        {
            PrintText(context.Output, similar);
        }
    }

    public void SavePage(string path, string summary, CommandContext context) =>
        new DuplicatesPage(found, _place, IsKept, Whereabouts).Save(path, summary, context);

    private void PrintText(TextWriter output, bool similar)
    {
        foreach ((int number, IReadOnlyList<PhotoCopy> group) in (similar ? found.Similar : found.Copies).Index())
        {
            output.WriteLine($"group {number}");
            string[] names = [.. group.Select(copy => Quote.Printable(copy.Photo.Name))];
            int width = names.Max(name => name.Length);
            foreach ((PhotoCopy copy, string name) in group.Zip(names))
            {
                string place = copy.Photo.Name == copy.Path ? "" : $"  {copy.Path}";
                output.WriteLine(Quote.Printable($"{copy.Id,12}  {name.PadRight(width)}  {string.Join(", ", Facts(copy))}{place}"));
            }

            if (!similar)
            {
                string doubt = group[0].Doubt is { } text ? $"; in doubt: {text}" : "";
                output.WriteLine(Quote.Printable($"{"why first:",12}  {group[0].Reason}{doubt}"));
            }
        }
    }

    private void PrintJson(CommandContext context, bool similar)
    {
        using var json = new JsonOutput(context);
        foreach ((int number, IReadOnlyList<PhotoCopy> group) in (similar ? found.Similar : found.Copies).Index())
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
                if (!similar)
                {
                    writer.WriteString("reason", group[0].Reason);
                }

                if (group[0].Doubt is { } doubt)
                {
                    writer.WriteString("doubt", doubt);
                }
            });
        }
    }

    private bool IsKept(IReadOnlyList<PhotoCopy> group, PhotoCopy copy) =>
        MoveGroup.IsKept(group, copy) || known?.Holds(copy.Photo) == true;

    private string? Whereabouts(PhotoCopy copy) => known?.Holds(copy.Photo) == true ? $"in {known.Place}" : null;

    private IEnumerable<string> Facts(PhotoCopy copy)
    {
        string?[] facts =
        [
            copy.Size.IsEmpty ? null : $"{copy.Size.Width}×{copy.Size.Height}",
            $"{copy.Bytes} bytes",
            copy.IdenticalTo is null ? null : copy.Reason["is ".Length..],
            copy.IsCompanion ? "a companion" : null,
            Whereabouts(copy),
        ];
        return facts.OfType<string>();
    }

    private void Write(Utf8JsonWriter writer, PhotoCopy copy)
    {
        writer.WriteStartObject();
        writer.WriteNumber("id", copy.Id);
        writer.WriteString("name", copy.Photo.Name);
        writer.WriteString("path", copy.Path);
        writer.WriteNumber("width", copy.Size.Width);
        writer.WriteNumber("height", copy.Size.Height);
        writer.WriteNumber("bytes", copy.Bytes);
        if (copy.IdenticalTo is { } twin)
        {
            writer.WriteNumber("identicalTo", twin);
        }

        if (copy.IsCompanion)
        {
            writer.WriteBoolean("companion", true);
        }

        if (known is not null)
        {
            writer.WriteBoolean("known", known.Holds(copy.Photo));
        }

        writer.WriteEndObject();
    }
}
