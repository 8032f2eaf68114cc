using System.Text;
using static System.FormattableString;

namespace SahFast.Cli.Pages;

/// <summary>The few shapes that charts need, on a white ground so that they read in a dark theme too.</summary>
internal sealed class SvgCanvas(int width, int height, string title)
{
    private readonly StringBuilder _shapes = new();

    public void Text(double x, double y, string text, string anchor = "start", string attributes = "") =>
        Add($"""<text x="{x:0.#}" y="{y:0.#}" text-anchor="{anchor}" {attributes}>{HtmlPage.Escape(text)}</text>""");

    public void Line(string colour, double thickness, bool dashed, params IEnumerable<(double X, double Y)> points)
    {
        string path = string.Join(' ', points.Select(point => Invariant($"{point.X:0.#},{point.Y:0.#}")));
        string dashes = dashed ? " stroke-dasharray=\"6 4\"" : "";
        Add($"""<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="{thickness}"{dashes}/>""");
    }

    public void Dot(double x, double y, string colour) => Add($"""<circle cx="{x:0.#}" cy="{y:0.#}" r="3" fill="{colour}"/>""");

    public void Box(double x, double y, double boxWidth, double boxHeight, string colour) =>
        Add($"""<rect x="{x:0.#}" y="{y:0.#}" width="{boxWidth:0.#}" height="{boxHeight:0.#}" fill="{colour}"/>""");

    public override string ToString() => Invariant($"""
        <svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img"
          font-family="system-ui, sans-serif" font-size="12" fill="#1f2328">
        <title>{HtmlPage.Escape(title)}</title>
        <rect width="{width}" height="{height}" fill="#fff"/>
        <text x="12" y="22" font-size="14" font-weight="600">{HtmlPage.Escape(title)}</text>
        {_shapes}</svg>

        """);

    private void Add(FormattableString shape) => _shapes.Append(Invariant(shape)).Append('\n');
}
