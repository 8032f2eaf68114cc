using System.Xml.Linq;
using SahFast.Cli.Pages;

namespace SahFast.Cli.Tests.Pages;

public class PageTests
{
    private const string Awkward = "<b>\"Tom\" & 'é'</b>";

    [Fact]
    public void HtmlPage_KeepsTextAsText()
    {
        string html = new HtmlPage(Awkward).Heading(Awkward).Paragraph(Awkward).Table([Awkward], [[Awkward]]).ToString();
        Assert.DoesNotContain("<b>", html);
        Assert.Equal(6, html.Split("&lt;b&gt;&quot;Tom&quot; &amp; &#39;").Length - 1);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void SvgChart_IsWellFormedAndLeavesOutMissingValues(bool logarithmic)
    {
        var chart = new SvgChart(Awkward, "\u0001", ["8", "16", Awkward], [new(Awkward, [0.5, double.NaN, 20], [0.1, 0, 1])])
        {
            Logarithmic = logarithmic,
        };
        XElement lines = XElement.Parse(chart.Lines()), bars = XElement.Parse(chart.Bars());
        double[] heights = [.. Shapes(lines, "circle").Select(dot => (double)dot.Attribute("cy")!)];
        Assert.Equal(2, heights.Length);
        Assert.True(heights[0] > heights[1]);
        Assert.Equal(3, Shapes(lines, "text").Count(text => text.Value == Awkward));
        Assert.Equal(1 + 2, Shapes(bars, "rect").Count());
    }

    [Theory]
    [InlineData(false, "0 10 20 30 40 50")]
    [InlineData(true, "0.1 1 10 100")]
    public void ChartAxis_EndsOnRoundNumbers(bool logarithmic, string labels) =>
        Assert.Equal(labels, string.Join(' ', new ChartAxis([0.3, 47], logarithmic).Ticks.Select(tick => tick.Label)));

    private static IEnumerable<XElement> Shapes(XElement svg, string name) => svg.Elements().Where(shape => shape.Name.LocalName == name);
}
