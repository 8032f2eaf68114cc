using SahFast.Cli.Pages;

namespace SahFast.Benchmarks.Paper;

/// <summary>The page's section on RBA against BA.</summary>
internal sealed class SpeedSection
{
    private readonly SpeedPart[] _parts = [new MnistSpeedPart(), new FashionSpeedPart(), new SiftSpeedPart()];

    private (string DataSet, SpeedRow[] Rows)[] Measured =>
        field ??= [.. _parts.Where(part => part.Load() is not null).Select(part => (part.DataSet, part.Load()!.Rows))];

    public IEnumerable<Claim> Claims()
    {
        SpeedRow[] rows = [.. Measured.SelectMany(set => set.Rows)];
        if (rows.Length == 0)
        {
            yield break;
        }

        yield return new Claim(
            "RBA trains over 10× faster than BA at every length",
            string.Join("; ", Measured.Select(set => $"{set.DataSet} {Claim.Range(set.Rows.Select(row => row.Ratio()), "0×")}")),
            Claim.VerdictOf(rows.Select(row => row.Ratio() >= 10)));
        yield return new Claim(
            "RBA retrieves as well as BA (taken as at most a point below)",
            string.Join("; ", Measured.Select(set => $"{set.DataSet} {Claim.Range(set.Rows.Select(Lead), PaperReport.Points)}")),
            Claim.VerdictOf(rows.Select(row => Lead(row) >= -1)));
        yield return new Claim(
            "The same, where RBA does not validate its encoder",
            string.Join("; ", Measured.Select(set => $"{set.DataSet} {Claim.Range(set.Rows.Select(UnvalidatedLead), PaperReport.Points)}")),
            Claim.VerdictOf(rows.Select(row => UnvalidatedLead(row) >= -1)));
    }

    public void Write(ReportPage page)
    {
        page.Heading("RBA against BA").Paragraph(
            $"Means of {SpeedPart.Seeds} seeds, with the standard deviation. Times are processor time on one thread, ITQ's start " +
            "included; RBA's is the mean of a run before BA's and one after. " +
            $"MNIST (LeCun, Cortes and Burges) and Fashion-MNIST (Zalando Research): 60,000 images, {IdxSpeedPart.Queries} test images " +
            $"as queries, {IdxSpeedPart.Neighbours} Euclidean neighbours as truth. Fashion-MNIST stands in for the paper's GIST of " +
            $"CIFAR-10, and descriptors from our extractor for its SIFT1M: {SiftSpeedPart.Items:N0} from the BSDS500 and Caltech-101 " +
            $"photos, {SiftSpeedPart.Training:N0} for training and {SiftSpeedPart.Queries} queries from Holidays, " +
            $"{SiftSpeedPart.Neighbours:N0} neighbours, and mAP of the whole ranking. The paper timed Matlab; here both methods run on " +
            "the same kernels. RBA has its defaults, so where the dimension is large for the code it works in a principal subspace " +
            "([the method](../docs/method.md)). Like BA, it validates its encoder on training samples. The last column " +
            "is RBA without that check. These parts are run side by side with others.");
        if (Measured.Length > 0)
        {
            WriteTraining(page);
        }

        page.Paragraph(PaperReport.Provenance([.. _parts.Select(part => (part, part.Load()?.Machine))]));
        WriteSteps(page, new StepsPart());
        WriteSvms(page, new LiblinearPart());
    }

    private static double Lead(SpeedRow row) => 100 * (row.RbaPrecision.Mean - row.BaPrecision.Mean);

    private static double UnvalidatedLead(SpeedRow row) => 100 * (row.UnvalidatedPrecision.Mean - row.BaPrecision.Mean);

    private static void WriteSteps(ReportPage page, StepsPart part)
    {
        if (part.Load() is { } saved)
        {
            const int Side = RbaAgainstBaBenchmarks.Side;
            page.Paragraph(
                $"Step by step, by BenchmarkDotNet, on {RbaAgainstBaBenchmarks.Images:N0} Fashion-MNIST images at {Side}×{Side} pixels: " +
                "RBA's time, BA's, and their ratio. The steps are each method's first, from ITQ's codes. BA enumerates all codes below " +
                "16 bits.");
            page.Table(
                ["Bits", .. saved.Rows.Select(row => row.Step).Distinct()], saved.Rows.GroupBy(row => row.Bits).Select(length => length
                .Select(row => $"{Show.Time(row.RbaSeconds)}, {Show.Time(row.BaSeconds)}: {Show.Ratio(row.BaSeconds / row.RbaSeconds)}")
                .Prepend($"{length.Key}")));
        }

        page.Paragraph(PaperReport.Provenance((part, part.Load()?.Machine)));
    }

    private static void WriteSvms(ReportPage page, LiblinearPart part)
    {
        if (part.Load() is { } saved)
        {
            page.Paragraph(
                "BA's authors fit its SVMs with LIBLINEAR. Ours have the same objective and stopping rule; here both fit " +
                $"{LiblinearPart.Bits} bits to {LiblinearPart.Images:N0} images, from zero. A lower objective is better.");
            page.Table(["Data", "Our time", "LIBLINEAR's", "Our speed", "Our mean objective", "LIBLINEAR's"], saved.Rows.Select(row => new[]
            {
                row.DataSet, Show.Time(row.Seconds), Show.Time(row.PeerSeconds), Show.Ratio(row.PeerSeconds / row.Seconds),
                Show.Number(row.Objective), Show.Number(row.PeerObjective),
            }));
        }

        page.Paragraph(PaperReport.Provenance((part, part.Load()?.Machine)));
    }

    private void WriteTraining(ReportPage page)
    {
        ChartSeries[] series = [.. Measured.Select(set => new ChartSeries(set.DataSet, [.. set.Rows.Select(row => row.Ratio())]))];
        ChartSeries claimed = new("the paper's 10×", [.. SpeedPart.Lengths.Select(_ => 10.0)], IsReference: true);
        var chart = new SvgChart("How much faster RBA trains than BA", "BA's time ÷ RBA's",
            [.. SpeedPart.Lengths.Select(bits => $"{bits}")], [.. series, claimed]);
        page.Chart("speed", "BA's training time over RBA's, by code length", (chart with { CategoryLabel = "bits" }).Lines());
        IEnumerable<string[]> rows = Measured.SelectMany(set => set.Rows.Select(row => new[]
        {
            set.DataSet, $"{row.Bits}", Show.Time(row.RbaSeconds), Show.Time(row.BaSeconds), Show.Ratio(row.Ratio()),
            PaperReport.Percent(row.RbaPrecision), PaperReport.Percent(row.BaPrecision), PaperReport.Percent(row.UnvalidatedPrecision),
        }));
        page.Table(["Data", "Bits", "RBA", "BA", "Ratio", "RBA's mAP", "BA's mAP", "RBA's, unvalidated"], rows);
        SpeedRow longest = Measured.Select(set => set.Rows[^1]).MinBy(row => row.Ratio())!;
        page.Headline($"RBA training, {longest.Bits} bits", "Binary Autoencoder", longest.Ratio());
    }
}
