using SahFast.Cli.Pages;
using SahFast.Cli.Research;

namespace SahFast.Benchmarks.Paper;

/// <summary>The page's section on CIFAR-10.</summary>
internal sealed class CifarSection
{
    private static readonly ChartSeries PublishedSah = new("SAH, as published", [41.75, 45.56, 47.36], IsReference: true);
    private static readonly ChartSeries PublishedDeepBit = new("DeepBit, as published", [19.43, 24.86, 27.73], IsReference: true);

    private readonly CifarPart _part = new();

    /// <summary>SAH first.</summary>
    private ChartSeries[] Measured => field ??= [.. (_part.Load()?.Rows ?? []).GroupBy(NameOf).Select(line =>
        new ChartSeries(line.Key, [.. line.Select(row => 100 * row.Precision.Mean)]))];

    public IEnumerable<Claim> Claims()
    {
        if (Measured is not [var sah, _, .. var baselines])
        {
            yield break;
        }

        yield return new Claim(
            $"SAH reaches {Figures(PublishedSah)} on CIFAR-10 at {string.Join(" / ", CifarPart.Lengths)} bits, far above DeepBit",
            Figures(sah),
            Claim.VerdictOf(sah.Values.Zip(PublishedSah.Values, (ours, theirs) => ours >= theirs)));
        double[] leads = [.. sah.Values.Select((value, at) => value - baselines.Max(baseline => baseline.Values[at]))];
        yield return new Claim(
            "There it beats ITQ, KMH and SPH on the network's global output (by 3 to 4 points)",
            Claim.Range(leads, PaperReport.Points),
            Claim.VerdictOf(leads.Select(lead => lead > 0)));
    }

    public void Write(ReportPage page)
    {
        page.Heading("CIFAR-10").Paragraph(
            $"CIFAR-10 (Krizhevsky), as lossy JPEG: the first {CifarPart.QueriesPerClass} test images of each class, where the paper " +
            $"asks all 1,000, against all the training images, with class labels as truth, mAP of the top {CifarPart.Top:N0} over the " +
            "positives among them, Hamming distance, seed 0. The features are ResNet-18's last map at " +
            $"{CifarFeatures.InputSize}×{CifarFeatures.InputSize}, unwhitened, where the paper has VGG's. The published rows are quoted " +
            "from the paper and were not rerun.");
        if (Measured.Length > 0)
        {
            ChartSeries[] series = [.. Measured, PublishedSah, PublishedDeepBit];
            var chart = new SvgChart(
                "CIFAR-10, class labels", $"mAP@{CifarPart.Top} (%)", [.. CifarPart.Lengths.Select(bits => $"{bits}")], series);
            page.Chart("cifar", "mAP on CIFAR-10 by code length", (chart with { CategoryLabel = "bits" }).Lines());
            page.Table(["Method", .. CifarPart.Lengths.Select(bits => $"{bits} bits")],
                series.Select(line => line.Values.Select(value => $"{value:0.00}").Prepend(line.Name)));
        }

        page.Paragraph(PaperReport.Provenance((_part, _part.Load()?.Machine)));
    }

    private static string NameOf(ComparisonRow row) => row.Method.ToUpperInvariant() + (row.Input == "gmp" ? "" : $", {row.Input}");

    private static string Figures(ChartSeries series) => string.Join(" / ", series.Values.Select(value => $"{value:0.00}"));
}
