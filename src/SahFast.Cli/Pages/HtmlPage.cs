using System.Net;
using System.Text;
using SahFast.Storage;

namespace SahFast.Cli.Pages;

/// <summary>One self-contained page. Text is escaped, and the page's policy lets it fetch nothing, and run no other script.</summary>
/// <param name="title">The title and first heading.</param>
/// <param name="style">CSS to add to the common rules.</param>
/// <param name="script">JavaScript to run at its end.</param>
internal sealed class HtmlPage(string title, string style = "", string? script = null)
{
    private const string CommonStyle = """
        body { font: 15px/1.5 system-ui, sans-serif; color: #1f2328; background: #fff; max-width: 1200px; margin: 2em auto; padding: 0 1em; }
        h1 { font-size: 1.6em; } h2 { font-size: 1.2em; margin-top: 1.6em; }
        p { overflow-wrap: anywhere; }
        table { border-collapse: collapse; font-variant-numeric: tabular-nums; display: block; overflow-x: auto; }
        th, td { padding: .3em .9em; text-align: right; border-bottom: 1px solid #d8dee4; white-space: nowrap; }
        th:first-child, td:first-child { text-align: left; }
        svg { max-width: 100%; height: auto; }
        """;

    private readonly StringBuilder _body = new();

    // A nonce, since a hash of the script would make the command need OpenSSL.
    private readonly Guid _nonce = Guid.NewGuid();

    private string ScriptPolicy => script is null ? "" : $"; script-src 'nonce-{_nonce:N}'";

    /// <summary>Text made safe for an element or a quoted attribute, in HTML and in XML.</summary>
    public static string Escape(string text) =>
        WebUtility.HtmlEncode(string.Concat(text.Select(letter => char.IsControl(letter) && letter != '\n' ? '\uFFFD' : letter)));

    public HtmlPage Heading(string text) => Markup($"<h2>{Escape(text)}</h2>");

    public HtmlPage Paragraph(string text) => Markup($"<p>{Escape(text)}</p>");

    public HtmlPage Table(IEnumerable<string> header, IEnumerable<IEnumerable<string>> rows) =>
        Markup($"<table>\n{Row("th", header)}{string.Concat(rows.Select(row => Row("td", row)))}</table>");

    /// <summary>Adds markup as it is: the caller must pass any text in it through <see cref="Escape"/>.</summary>
    public HtmlPage Markup(string html)
    {
        _body.Append(html).Append('\n');
        return this;
    }

    public void Save(string path) => AtomicFile.Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(ToString())));

    public override string ToString() => $"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'{ScriptPolicy}">
        <title>{Escape(title)}</title>
        <style>
        {CommonStyle}
        {style}
        </style>
        </head>
        <body>
        <h1>{Escape(title)}</h1>
        {_body}{(script is null ? "" : $"<script nonce=\"{_nonce:N}\">{script}</script>\n")}</body>
        </html>

        """;

    private static string Row(string tag, IEnumerable<string> cells) =>
        $"<tr>{string.Concat(cells.Select(cell => $"<{tag}>{Escape(cell)}</{tag}>"))}</tr>\n";
}
