using System.Drawing;
using SahFast.Imaging;
using SahFast.Imaging.Decoding;
using SahFast.Imaging.Folders;
using SahFast.Search;

namespace SahFast.Cli.Pages;

/// <summary>One picture of a page.</summary>
/// <param name="Path">Its file, or null for an item that is no photo.</param>
/// <param name="Name">The first line of its caption.</param>
/// <param name="Detail">The second.</param>
/// <param name="Style">A class of the page's style: query, right, or none.</param>
/// <param name="Crop">The part to show.</param>
internal sealed record Tile(string? Path, string Name, string Detail, string Style = "", Rectangle? Crop = null)
{
    public static Tile Of(HashIndex index, long id, string detail) => new(
        index.Properties.ContainsKey(IndexRecipe.FolderKey) ? PhotoSearcher.PathOf(index, id) : null, index.GetName(id) ?? $"id {id}",
            detail);

    public static Tile Of(HashIndex index, Hit hit) => Of(index, hit.Id, PlainNumbers.Distance(hit.Distance));
}

/// <summary>Rows of thumbnails in one file that needs nothing else.</summary>
internal sealed class PhotoPage(string title)
{
    // About 8 kB each: a page that a browser still opens at once.
    private const int MaxTiles = 5000;
    private const int ThumbnailSide = 200;
    private const int ThumbnailQuality = 75;

    private const string Style = """
        table { float: right; margin: 0 0 1em 2em; }
        .row { clear: both; display: grid; grid-template-columns: repeat(auto-fill, minmax(150px, 1fr)); gap: 10px; padding: 12px 0; border-top: 1px solid #d8dee4; }
        figure { margin: 0; min-width: 0; font-size: 12px; line-height: 1.3; }
        figure img, figure .none { display: block; box-sizing: border-box; width: 100%; aspect-ratio: 4 / 3; object-fit: contain; background: #f0f2f4;
          border: 3px solid transparent; border-radius: 6px; }
        figure .none { display: grid; place-items: center; color: #59636e; }
        .query img, .query .none { border-color: #0969da; }
        .right img { border-color: #1a7f37; }
        figcaption { padding: 3px; overflow-wrap: anywhere; }
        figcaption span { display: block; white-space: pre-line; color: #59636e; }
        """;

    private readonly List<Tile[]> _rows = [];
    private int _room = MaxTiles;
    private bool _isCut;

    /// <summary>The page, for text that is to stand above the rows.</summary>
    public HtmlPage Html { get; } = new(title, Style);

    public void AddRow(IEnumerable<Tile> tiles)
    {
        Tile[] row = [.. tiles.Take(_room + 1)];
        _isCut |= row.Length > _room;
        if (_room > 0)
        {
            _rows.Add(row[..Math.Min(row.Length, _room)]);
            _room -= _rows[^1].Length;
        }
    }

    public void AddResult(HashIndex index, QueryResult result) => AddRow(result.Hits.ToArray().Select(hit => Tile.Of(index, hit))
        .Prepend(result.Item is { } id && Tile.Of(index, new Hit(id, 0)) is var stored
            ? new Tile(stored.Path, stored.Name, "query", "query")
            : new Tile(result.Photo?.Path, result.File ?? $"query {result.Query}", "query", "query", result.Photo?.Crop)));

    public void Save(string path, CommandContext context)
    {
        Dictionary<(string, Rectangle?), string?> thumbnails = Thumbnails(context);
        foreach (Tile[] row in _rows)
        {
            IEnumerable<string> figures = row.Select(tile => Figure(tile, tile.Path is null ? null : thumbnails[(tile.Path, tile.Crop)]));
            Html.Markup($"<div class=\"row\">\n{string.Concat(figures)}</div>");
        }

        if (_isCut)
        {
            Html.Paragraph($"The page ends after {MaxTiles} pictures. The command's output has the rest.");
        }

        Html.Save(path);
        context.Note($"wrote {path}");
    }

    private static string Figure(Tile tile, string? thumbnail)
    {
        string name = HtmlPage.Escape(tile.Name);
        string picture = thumbnail is not null ? $"<img src=\"data:image/jpeg;base64,{thumbnail}\" alt=\"{name}\">"
            : tile.Path is not null ? "<div class=\"none\">moved or unreadable</div>"
            : "";
        return $"<figure "
            + $"class=\"{tile.Style}\">{picture}<figcaption>{name}<span>{HtmlPage.Escape(tile.Detail)}</span></figcaption></figure>\n";
    }

    /// <summary>A JPEG in Base64, or null where the photo cannot be read.</summary>
    public static string? Thumbnail(string path, int side, Rectangle? crop)
    {
        try
        {
            RgbImage image = PhotoDecoder.Decode(path, size => RgbImage.Fit(size, side), crop);
            return Convert.ToBase64String(PhotoEncoder.Jpeg(image, ThumbnailQuality));
        }
        catch (Exception exception) when (PhotoDecoder.IsFaultOfPhoto(exception))
        {
            return null;
        }
    }

    private Dictionary<(string, Rectangle?), string?> Thumbnails(CommandContext context)
    {
        (string Path, Rectangle? Crop)[] pictures =
            [.. _rows.SelectMany(row => row).Where(tile => tile.Path is not null).Select(tile => (tile.Path!, tile.Crop)).Distinct()];
        var thumbnails = new string?[pictures.Length];
        context.Progress.Report(new ProgressReport("making thumbnails", 0, 0));
        new Workers(context.Threads, context.Cancellation).For(pictures.Length, (picture, _) =>
            thumbnails[picture] = Thumbnail(pictures[picture].Path, ThumbnailSide, pictures[picture].Crop));
        return pictures.Zip(thumbnails).ToDictionary();
    }
}
