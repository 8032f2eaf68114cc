using SahFast.Evaluation;

namespace SahFast.Benchmarks.Paper;

/// <summary>What the paper says, what was measured, and whether they agree.</summary>
internal sealed record Claim(string Paper, string Measured, string Verdict)
{
    public static string Range(IEnumerable<double> values, string format) =>
        $"{values.Min().ToString(format, null)} to {values.Max().ToString(format, null)}";

    public static string VerdictOf(IEnumerable<bool> cases) => cases.Count(holds => holds) switch
    {
        0 => "Not reproduced",
        int held when held == cases.Count() => "Holds",
        int held => $"Holds in {held} of {cases.Count()} cases",
    };
}

/// <summary>The one page, made from the figures that the parts have saved. It measures nothing itself.</summary>
internal sealed class PaperReport() : Report("paper", "The paper's claims, measured", ReportKind.Quality)
{
    public const string Points = "+0.0;−0.0;0.0";

    public static string Percent(Spread precision) =>
        $"{100 * precision.Mean:0.0}{(precision.Deviation > 0 ? $" ± {100 * precision.Deviation:0.0}" : "")}";

    /// <summary>The line that closes a section: how to run its parts, on what they ran, and which have not been run.</summary>
    public static string Provenance(params (Report Part, string? Machine)[] parts) =>
        string.Join(' ', parts.GroupBy(part => part.Machine).Select(group =>
        $"{(group.Key is null ? "Not yet run" : "Run")}: `bench/run "
            + $"{string.Join(' ', group.Select(part => part.Part.Name))}`{(group.Key is null ? "" : $" on {group.Key}")}."));

    public override void Run(ReportPage page)
    {
        (SpeedSection speed, HolidaysSection holidays, CifarSection cifar) = (new(), new(), new());
        page.Paragraph(
            "The claims of Do, Le Tan, Pham and Cheung, *Simultaneous Feature Aggregating and Hashing for Large-scale Image Search* " +
            "(CVPR 2017), beside what SahFast measures. mAP is in percent, averaged over all orders of tied items. Our data and network " +
            "are not the paper's, so differences between methods compare with its own, and absolute figures do not.");
        page.Table(
            ["The paper", "Measured", "Verdict"],
            speed.Claims().Concat(holidays.Claims()).Concat(cifar.Claims())
                .Select(claim => new[] { claim.Paper, claim.Measured, claim.Verdict }));
        speed.Write(page);
        holidays.Write(page);
        cifar.Write(page);
        page.Paragraph("Each part saves its figures in figures/, and the command below makes this page from them.");
    }
}
