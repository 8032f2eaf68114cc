using SahFast.Cli.Commands;

namespace SahFast.Benchmarks.Paper;

/// <summary>The page's section on the six methods on Holidays.</summary>
internal sealed class HolidaysSection
{
    private readonly HolidaysPart[] _parts = [new DefaultCnnPart(), new DefaultSiftPart(), new LiteralCnnPart(), new LiteralSiftPart()];

    private Results[] Measured =>
        field ??= [.. _parts.Where(part => part.Load() is not null).Select(part => new Results(part, part.Load()!.Rows))];

    public IEnumerable<Claim> Claims()
    {
        Results[] defaults = [.. Measured.Where(results => !results.Part.IsLiteral)];
        if (defaults.Length == 0)
        {
            yield break;
        }

        yield return Lead("SAH gains 2 to 3 points over GMP+RBA", defaults, 2,
            (results, bits) => results.Precision("sah", bits) - results.Precision("rba", bits));
        yield return Lead("SAH beats ITQ, BA, KMH and SPH, with distractors too", defaults, 0,
            (results, bits) => results.Precision("sah", bits, HolidaysPart.Crowded)
            - ((string[])["itq", "ba", "kmh", "sph"]).Max(method => results.Precision(method, bits, HolidaysPart.Crowded)));
        (double Sah, double Rba, double Best)[] errors = [.. defaults.SelectMany(results => HolidaysPart.Lengths.Select(bits =>
            (results.Error("sah", bits), results.Error("rba", bits),
                ((string[])["rba", "itq", "ba"]).Min(method => results.Error(method, bits)))))];
        yield return new Claim(
            "SAH has the lowest reconstruction error",
            $"{Claim.Range(errors.Select(error => error.Sah / error.Rba), "0.00")} times GMP+RBA's",
            Claim.VerdictOf(errors.Select(error => error.Sah < error.Best)));
        if (defaults is [var cnn, var sift])
        {
            yield return Lead(
                "Convolutional features beat SIFT", [cnn], 0, (_, bits) => cnn.Precision("sah", bits) - sift.Precision("sah", bits));
        }

        if (defaults[0].Part is CnnHolidaysPart)
        {
            yield return Lead("SAH beats BA on the network's global output (by 8 points at 32 bits)", [defaults[0]], 0, (results, bits) =>
                results.Precision("sah", bits) - results.Precision("ba", bits, input: "average"));
        }
    }

    public void Write(ReportPage page)
    {
        page.Heading("Six methods on Holidays").Paragraph(
            "811 of the 1,491 INRIA Holidays photos (Jégou, Douze and Schmid), at about 400×300, with 300 queries. " +
            $"{HolidaysPart.TrainingPhotos:N0} photos of BSDS500 (Arbeláez et al.) and Caltech-101 (Fei-Fei, Fergus and Perona) train " +
            $"the models, where the paper has 10,000 from Flickr; {HolidaysPart.DistractorPhotos:N0} more are the distractors, where it " +
            "has 100,000. The network is ResNet-18, not VGG, and as it has no fully-connected layer, its average pooling stands in. " +
            "Oxford5k was not at hand.");
        page.Paragraph(
            $"Means of {HolidaysPart.Seeds} seeds, with the standard deviation; KMH draws no random numbers. Each cell gives the mAP by " +
            "Hamming distance, then in brackets the mAP with distractors and the relative reconstruction error. SAH's error is that of " +
            "its own pooled vectors, which it moves towards the decoder's range. [The choice of defaults](defaults.md) has the search " +
            "for a gain from SAH on held-out training photos.");
        foreach (Results results in Measured)
        {
            Write(page, results);
        }

        page.Paragraph(
            "With `--paper`, RBA has β = 1 and SAH has β = 0.1. The paper's unnormalised pooled vectors are short on our features, so " +
            "β outweighs the data: both methods fall to chance with cnn, and trail ITQ with SIFT, where SAH has the smaller β.");
        page.Paragraph(PaperReport.Provenance([.. _parts.Select(part => (part, part.Load()?.Machine))]));
    }

    private static Claim Lead(string paper, Results[] settings, double wanted, Func<Results, int, double> lead) => new(
        paper,
        string.Join(
            "; ", settings.Select(results =>
                $"{results.Part.Label}: {Claim.Range(HolidaysPart.Lengths.Select(bits => lead(results, bits)), PaperReport.Points)}")),
        Claim.VerdictOf(settings.SelectMany(results => HolidaysPart.Lengths.Select(bits => lead(results, bits) > wanted))));

    private static void Write(ReportPage page, Results results)
    {
        HolidaysPart part = results.Part;
        ComparisonRow[] rows = results.Under(HolidaysPart.Plain);
        page.Paragraph($"### Features: {part.Label}");
        if (!part.IsLiteral)
        {
            var charts = new ComparisonCharts(rows);
            page.Chart(
                $"{part.Label}-map", $"mAP by code length, {part.Label}", charts.Precision($"Holidays, {part.Label} features", "mAP"));
            page.Chart($"{part.Label}-error", $"Reconstruction error by code length, {part.Label}",
                charts.Reconstruction($"Reconstruction error, {part.Label} features"));
        }

        IEnumerable<IEnumerable<string>> methods = rows.Where(row => row.Bits is not null).GroupBy(row => (row.Method, row.Input))
            .Select(line => line
                .Select(row => $"{PaperReport.Percent(row.Precision)} "
                    + $"({results.Precision(row.Method, row.Bits, HolidaysPart.Crowded, row.Input):0.0}; {row.Reconstruction?.Mean:0.00})")
                .Prepend(NameOf(line.First())));
        IEnumerable<IEnumerable<string>> asymmetric = results.Under(HolidaysPart.Asymmetric).Where(row => row.Method is "sah" or "rba")
            .GroupBy(row => row.Method)
            .Select(line => line.Select(row => PaperReport.Percent(row.Precision))
                .Prepend($"{NameOf(line.First())}, asymmetric score"));
        page.Table(["Method", .. HolidaysPart.Lengths.Select(bits => $"{bits} bits")], methods.Concat(asymmetric));
        page.Paragraph(string.Join(' ', rows.Where(row => row.Bits is null).Select(row =>
            $"Uncompressed, {(row.Input == "gmp" ? "GMP" : row.Input)}: {100 * row.Precision.Mean:0.0} "
                + $"({results.Precision(row.Method, null, HolidaysPart.Crowded, row.Input):0.0}).")));
    }

    private static string NameOf(ComparisonRow row) => row.Method.ToUpperInvariant() + (row.Input == "gmp" ? "" : $" on the {row.Input}");

    private sealed record Results(HolidaysPart Part, Figure[] Figures)
    {
        public ComparisonRow[] Under(string condition) =>
            [.. Figures.Where(figure => figure.Condition == condition).Select(figure => figure.Row)];

        public double Precision(string method, int? bits, string condition = HolidaysPart.Plain, string input = "gmp") =>
            100 * Find(method, bits, condition, input).Precision.Mean;

        public double Error(string method, int bits) => Find(method, bits, HolidaysPart.Plain, "gmp").Reconstruction!.Value.Mean;

        private ComparisonRow Find(string method, int? bits, string condition, string input) =>
            Under(condition).Single(row => (row.Method, row.Bits, row.Input) == (method, bits, input));
    }
}
