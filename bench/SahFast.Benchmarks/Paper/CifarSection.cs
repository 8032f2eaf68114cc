using SahFast.Cli.Commands;
using SahFast.Cli.Pages;

namespace SahFast.Benchmarks.Paper;

/// <summary>The page's section on CIFAR-10.</summary>
internal sealed class CifarSection
{
    private static readonly ChartSeries PublishedSah = new("SAH, as published", [41.75, 45.56, 47.36], IsReference: true);
    private static readonly ChartSeries PublishedDeepBit = new("DeepBit, as published", [19.43, 24.86, 27.73], IsReference: true);

    private readonly CifarPart _part = new();
    private readonly DeepBitPart _deepBit = new();

    private DeepBitRow[] DeepBitRows => field ??= _deepBit.Load()?.Rows ?? [];

    private ChartSeries[] DeepBit =>
    [
        .. DeepBitRows.GroupBy(row => row.Start).Select(line =>
            new ChartSeries(line.Key == "itq" ? "DeepBit, from ITQ" : "DeepBit", [.. line.Select(row => 100 * row.Precision)])),
    ];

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
            $"SAH reaches {Figures(PublishedSah)} on CIFAR-10 at {string.Join(" / ", CifarPart.Lengths)} bits",
            $"{Figures(sah)}; tuned for classes, {Figures(tuned)}",
            Claim.VerdictOf(sah.Values.Zip(PublishedSah.Values, (ours, theirs) => ours >= theirs)));

        ChartSeries[] baselines = [.. Lines.Where(line => line.First().Input == "average").Select(SeriesOf)];
        double[] Leads(ChartSeries line) => [.. line.Values.Select((value, at) => value - baselines.Max(other => other.Values[at]))];
        string Verdict(ChartSeries line) => Claim.VerdictOf(Leads(line).Select(lead => lead > 0));
        yield return new Claim(
            "There it beats ITQ, KMH and SPH on the network's global output (by 3 to 4 points)",
            $"{Claim.Range(Leads(sah), PaperReport.Points)}; tuned, {Claim.Range(Leads(tuned), PaperReport.Points)}",
            $"By default: {Verdict(sah)}. Tuned: {Verdict(tuned)}");

        foreach (ChartSeries rival in DeepBit)
        {
            baselines = [rival];
            yield return new Claim(
                rival.Name == "DeepBit" ? "There it beats DeepBit (by 20 to 22 points)" : "The same, where DeepBit starts from ITQ's bits",
                $"{Claim.Range(Leads(sah), PaperReport.Points)}; tuned, {Claim.Range(Leads(tuned), PaperReport.Points)}",
                $"By default: {Verdict(sah)}. Tuned: {Verdict(tuned)}");
        }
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
                [.. drawn, .. DeepBit.Take(1), .. published]);
            page.Chart("cifar", "mAP on CIFAR-10 by code length", (chart with { CategoryLabel = "bits" }).Lines());
            page.Table(
                ["Method", .. CifarPart.Lengths.Select(bits => $"{bits} bits")],
                Lines.Select(line => line.Select(row => PaperReport.Percent(row.Precision)).Prepend(line.Key))
                    .Concat(DeepBit.Select(line => line.Values.Select(value => $"{value:0.0}").Prepend(line.Name)))
                    .Concat(published.Select(line => line.Values.Select(value => $"{value:0.00}").Prepend(line.Name))));
            page.Paragraph(string.Join(' ', Rows.Where(row => row.Bits is null).Select(row =>
                $"Uncompressed, {(row.Input == "gmp" ? "GMP" : row.Input)}: {PaperReport.Percent(row.Precision)}.")));
        }

        if (DeepBitRows.Length > 0)
        {
            WriteDeepBit(page);
        }

        page.Paragraph(PaperReport.Provenance((_part, _part.Load()?.Machine), (_deepBit, _deepBit.Load()?.Machine)));
    }

    private void WriteDeepBit(ReportPage page)
    {
        page.Paragraph(
            "DeepBit (Lin, Lu, Chen and Zhou, CVPR 2016) is [our own PyTorch version](../bench/peers/deepbit/training.py), with one " +
            "seed: a binary layer on that network's average, trained without labels by its losses for quantisation, even bits and " +
            "invariance to rotation, on 20,000 training images that are turned by 5° or 10°. The layer starts at random, as its " +
            "authors' does, or from ITQ's bits. First it is trained alone, which is all that their released settings for CIFAR-10 " +
            "train, under six settings of ours. Then, where the budget leaves time, it is trained with the last two residual blocks, " +
            $"which hold {Show.Percent(DeepBitRows[0].TunedShare)} of the network's weights, at two rates. The labels of 3,000 held-out " +
            "training images choose the settings and the checkpoint, as labels chose SAH's tuned settings. " +
            $"This run had {DeepBitRows.Sum(row => row.Seconds) / 60:0} minutes of processor time, where the script's default is 60, " +
            $"and fine-tuned the blocks in {DeepBitRows.Count(row => row.PairsSeen > 0)} of its {DeepBitRows.Length} rows.");
        page.Table(
            ["DeepBit's start", "Bits", "mAP at the start", "Pairs through the blocks", "Of these, before the chosen checkpoint"],
            DeepBitRows.Select(row => new[]
            {
                row.Start == "itq" ? "ITQ" : "Random", $"{row.Bits}", $"{100 * row.Untrained:0.0}",
                $"{row.PairsSeen:N0}", $"{row.PairsKept:N0}",
            }));
    }

    private static string NameOf(ComparisonRow row) => row.Method.ToUpperInvariant() + (row.Input == "gmp" ? "" : $", {row.Input}");

    private static ChartSeries SeriesOf(IGrouping<string, ComparisonRow> line) =>
        new(line.Key, [.. line.Select(row => 100 * row.Precision.Mean)]);

    private static string Figures(ChartSeries series) => string.Join(" / ", series.Values.Select(value => $"{value:0.00}"));
}
