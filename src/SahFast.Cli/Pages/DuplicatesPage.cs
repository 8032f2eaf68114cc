using System.Globalization;
using System.Text;
using SahFast.Imaging;
using SahFast.Imaging.Decoding;
using SahFast.Imaging.Duplicates;
using SahFast.Imaging.Folders;

namespace SahFast.Cli.Pages;

/// <summary>The page on which a reader chooses what to keep, and saves that for <c>--choices</c>.</summary>
/// <param name="found">The groups.</param>
/// <param name="place">Gives a copy's entry in the choices.</param>
/// <param name="isKept">Whether a copy of a group starts as kept.</param>
/// <param name="remark">What else there is to say of a copy, if anything.</param>
internal sealed class DuplicatesPage(
    PhotoDuplicates found,
    Func<PhotoCopy, ComparedFile> place,
    Func<IReadOnlyList<PhotoCopy>, PhotoCopy, bool> isKept,
    Func<PhotoCopy, string?> remark)
{
    // The thumbnails shrink as they grow in number, so that 10,000 make a page of about 100 MB.
    private const int LargestSide = 560, SmallestSide = 200;
    private const double SideOfOne = 20_000;

    public void Save(string path, string summary, CommandContext context)
    {
        Dictionary<string, string?> thumbnails = Thumbnails(context);
        var page = new HtmlPage("Duplicate photos", Asset("css"), Asset("js"));
        page.Paragraph($"{summary}. Tick the photos to keep, and save the choices. A click on a picture opens its file.").Markup("""
            <p>Then run <code>sahfast duplicates --choices sahfast-choices.json --move-to FOLDER</code>.
            It deletes nothing, and <code>sahfast duplicates --undo FOLDER</code> brings everything back.</p>
            <div id="bar"><output id="total"></output>
            <label><input type="checkbox" id="doubts" autocomplete="off"> Only groups with a doubt</label>
            <button id="save">Save the choices</button></div>
            """);
        foreach ((int number, IReadOnlyList<PhotoCopy> group) in found.Copies.Index())
        {
            string doubt = group[0].Doubt is { } text ? $"<p class=\"doubt\">In doubt, so all are kept: {HtmlPage.Escape(text)}.</p>" : "";
            page.Markup($"<section class=\"copies{(doubt == "" ? "" : " doubtful")}\"><h3>Group {number} <output></output></h3>")
                .Markup($"<p>Why the first: {HtmlPage.Escape(group[0].Reason)}.</p>{doubt}<div>");
            foreach (PhotoCopy copy in group)
            {
                string choice = Choice(place(copy), isKept(group, copy));
                page.Markup(Figure(copy, thumbnails[Key(copy)], choice, copy == group[0] ? null : copy.Reason));
            }

            page.Markup("</div></section>");
        }

        if (found.Similar.Count > 0)
        {
            page.Heading("Similar shots").Paragraph("These are no copies of one another, and are not moved.");
        }

        foreach (IReadOnlyList<PhotoCopy> group in found.Similar)
        {
            string figures = string.Concat(group.Select(copy => Figure(copy, thumbnails[Key(copy)], "", null)));
            page.Markup($"<section><div>{figures}</div></section>");
        }

        page.Save(path);
        context.Note($"wrote {path}");
    }

    private static string Asset(string extension)
    {
        using var reader = new StreamReader(typeof(DuplicatesPage).Assembly.GetManifestResourceStream($"duplicates.{extension}")!);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }

    private static string Key(PhotoCopy copy) => copy.Photo.Checksum?.ToString(CultureInfo.InvariantCulture) ?? copy.Path;

    // Byte by byte, so that no name can end the path or the attribute.
    private static string Address(string path)
    {
        byte[] bytes = OperatingSystem.IsWindows() ? Encoding.UTF8.GetBytes("/" + path.Replace('\\', '/')) : FileNames.ToBytes(path)[..^1];
        return "file://" + string.Concat(bytes.Select(value =>
            char.IsAsciiLetterOrDigit((char)value) || "/:._-"u8.Contains(value) ? $"{(char)value}" : $"%{value:X2}"));
    }

    private static string Date(Photo photo) => photo.Facts?.Tags.Taken is { } taken
        ? string.Create(CultureInfo.InvariantCulture, $"taken {taken:yyyy-MM-dd HH:mm}")
        : string.Create(CultureInfo.InvariantCulture, $"file of {photo.Written.ToLocalTime():yyyy-MM-dd HH:mm}");

    // The paths are percent-encoded, since an attribute cannot hold every character.
    private static string Choice(ComparedFile file, bool kept) =>
        $"<label><input type=\"checkbox\" autocomplete=\"off\"{(kept ? " checked" : "")} data-path=\"{Uri.EscapeDataString(file.Path)}\" "
        + $"data-place=\"{Uri.EscapeDataString(file.Place)}\" data-bytes=\"{file.Bytes}\" data-checksum=\"{file.ChecksumText}\">"
        + " Keep</label>";

    private string Figure(PhotoCopy copy, string? thumbnail, string choice, string? reason)
    {
        CameraTags? tags = copy.Photo.Facts?.Tags;
        string?[] facts =
        [
            (copy.Size.IsEmpty ? "" : $"{copy.Size.Width}×{copy.Size.Height}, ") + PlainNumbers.Bytes(copy.Bytes),
            Date(copy.Photo), tags?.Camera, remark(copy),
        ];
        string picture = thumbnail is null ? "cannot be shown"
            : $"<img src=\"data:image/jpeg;base64,{thumbnail}\" alt=\"Open\" loading=\"lazy\">";
        return $"<figure><a href=\"{Address(copy.Path)}\" target=\"_blank\">{picture}</a><figcaption>{choice}"
            + $"<strong>{HtmlPage.Escape(copy.Photo.Name)}</strong>"
            + $"<span>{HtmlPage.Escape(string.Join(" · ", facts.OfType<string>()))}</span>"
            + $"{HtmlPage.Escape(reason is null ? "" : $"It {reason}.")}</figcaption></figure>";
    }

    private Dictionary<string, string?> Thumbnails(CommandContext context)
    {
        PhotoCopy[] all = [.. found.Copies.Concat(found.Similar).SelectMany(group => group)], distinct = [.. all.DistinctBy(Key)];
        int side = (int)Math.Clamp(SideOfOne / Math.Sqrt(all.Length + 1), SmallestSide, LargestSide);
        var thumbnails = new string?[distinct.Length];
        var making = new StageCounter(context.Progress, "making thumbnails", distinct.Length);
        new Workers(context.Threads, context.Cancellation).For(distinct.Length, (at, _) =>
        {
            thumbnails[at] = PhotoPage.Thumbnail(distinct[at].Path, side, null);
            making.Step();
        });
        return distinct.Select(Key).Zip(thumbnails).ToDictionary();
    }
}
