using SahFast.Cli.Commands;
using SahFast.Cli.Pages;

namespace SahFast.Benchmarks.Paper;

/// <summary>The page's section on CIFAR-10.</summary>
internal sealed class CifarSection
{
    private static readonly ChartSeries PublishedSah = new("SAH, as published", [41.75, 45.56, 47.36], IsReference: true);
    private static readonly ChartSeries PublishedDeepBit = new("DeepBit, as published", [19.43, 24.86, 27.73], IsReference: true);

    private readonly CifarPart _part = new();

    private ComparisonRow[] Rows => field ??= _part.Load()?.Rows ?? [];

    private IEnumerable<IGrouping<string, ComparisonRow>> Lines => Rows.Where(row => row.Bits is not null).GroupBy(NameOf);

    public IEnumerable<Claim> Claims()
    {
        if (Rows.Length == 0)
        {
            yield break;
        }

        ChartSeries[] series = [.. Lines.Select(SeriesOf)];
        ChartSeries sah = series.Single(line => line.Name == "SAH"), tuned = series.Single(line => line.Name == $"SAH, {CifarPart.Tuned}");
        yield return new Claim(
            $"SAH reaches {Figures(PublishedSah)} on CIFAR-10 at {string.Join(" / ", CifarPart.Lengths)} bits, far above DeepBit",
            $"{Figures(sah)}; tuned for classes, {Figures(tuned)}",
            Claim.VerdictOf(sah.Values.Zip(PublishedSah.Values, (ours, theirs) => ours >= theirs)));

        ChartSeries[] baselines = [.. Lines.Where(line => line.First().Input == "average").Select(SeriesOf)];
        double[] Leads(ChartSeries line) => [.. line.Values.Select((value, at) => value - baselines.Max(other => other.Values[at]))];
        string Verdict(ChartSeries line) => Claim.VerdictOf(Leads(line).Select(lead => lead > 0));
        yield return new Claim(
            "There it beats ITQ, KMH and SPH on the network's global output (by 3 to 4 points)",
            $"{Claim.Range(Leads(sah), PaperReport.Points)}; tuned, {Claim.Range(Leads(tuned), PaperReport.Points)}",
            $"By default: {Verdict(sah)}. Tuned: {Verdict(tuned)}");
    }

    public void Write(ReportPage page)
    {
        page.Heading("CIFAR-10").Paragraph(
            "CIFAR-10 (Krizhevsky), as lossy JPEG: all the test images against all the training images, with class labels as truth, " +
            $"mAP of the top {CifarPart.Top:N0} over the positives among them, Hamming distance, means of {CifarPart.Seeds} seeds. The " +
            $"features are ResNet-18's last map at {CifarFeatures.InputSize}×{CifarFeatures.InputSize}, unwhitened, where the paper has " +
            $"VGG's. The tuned rows have `--lambda {CifarPart.TunedLambda} --mu {CifarPart.TunedMu}`, chosen by the labels of held-out " +
            "training images; the other rows never see a label. The published rows are quoted from the paper and were not rerun.");
        if (Rows.Length > 0)
        {
            ChartSeries[] published = [PublishedSah, PublishedDeepBit];
            IEnumerable<ChartSeries> drawn =
                Lines.Where(line => line.First() is { Method: "sah" } or { Input: "average" }).Select(SeriesOf);
            var chart = new SvgChart(
                "CIFAR-10, class labels", $"mAP@{CifarPart.Top} (%)", [.. CifarPart.Lengths.Select(bits => $"{bits}")],
                [.. drawn, .. published]);
            page.Chart("cifar", "mAP on CIFAR-10 by code length", (chart with { CategoryLabel = "bits" }).Lines());
            page.Table(
                ["Method", .. CifarPart.Lengths.Select(bits => $"{bits} bits")],
                Lines.Select(line => line.Select(row => PaperReport.Percent(row.Precision)).Prepend(line.Key))
                    .Concat(published.Select(line => line.Values.Select(value => $"{value:0.00}").Prepend(line.Name))));
            page.Paragraph(string.Join(' ', Rows.Where(row => row.Bits is null).Select(row =>
                $"Uncompressed, {(row.Input == "gmp" ? "GMP" : row.Input)}: {PaperReport.Percent(row.Precision)}.")));
        }

        page.Paragraph(PaperReport.Provenance((_part, _part.Load()?.Machine)));
    }

    private static string NameOf(ComparisonRow row) => row.Method.ToUpperInvariant() + (row.Input == "gmp" ? "" : $", {row.Input}");

    private static ChartSeries SeriesOf(IGrouping<string, ComparisonRow> line) =>
        new(line.Key, [.. line.Select(row => 100 * row.Precision.Mean)]);

    private static string Figures(ChartSeries series) => string.Join(" / ", series.Values.Select(value => $"{value:0.00}"));
}
