using SahFast.Cli.Pages;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Search;

namespace SahFast.Benchmarks.Vectors;

internal sealed class RecallPerByteReport() : Report("recall-per-byte", "True neighbours for each byte, beside Faiss", ReportKind.Quality)
{
    private const int SiftItems = 200_000;
    private const int TimedBits = 128;

    private static readonly string[] Methods =
        ["rbq, decoded", "Faiss OPQ + IVF + PQ", "Faiss IVF + RaBitQ", "rba, asymmetric", "rba, Hamming"];

    public override void Run(ReportPage page)
    {
        page.Paragraph(
            "Recall@10 from codes alone, with no rescoring, and in brackets the bytes that an item adds to the file, its id included. " +
            $"The quantizers have {CodeQuality.Cells} cells, all searched. Ours are the means of {CodeQuality.Seeds} seeds, with the " +
            $"default settings. {Faiss.Describe()}, trains once, on {FaissQuantizers.TrainingRows:N0} random rows. OPQ follows PCA to " +
            "as many dimensions as bits, but at least 128. RaBitQ is its FastScan form, after a random rotation, and after PCA where " +
            $"there are more dimensions than bits. {VectorSets.Credit}");
        List<SvgChart> panels = [];
        List<double> leads = [];
        foreach (VectorSet whole in VectorSets.For(page))
        {
            VectorSet set = whole.Name == VectorSets.Sift ? whole.Subset("200k", [.. Enumerable.Range(0, SiftItems)]) : whole;
            int[] lengths = set.Name == VectorSets.Wordnet ? [64, 128, 256, 384] : [64, 128, 256];
            List<CodeQuality?[]> rows = [];
            page.Heading($"{set.Title}, {set.Count:N0} × {set.Dimension}").Table(
                ["Bits", .. Methods, "Points over Faiss's best"],
                lengths.Select(bits =>
                {
                    CodeQuality?[] row = Measure(set, bits);
                    rows.Add(row);
                    leads.Add(100 * (row[0]!.Recall - Math.Max(row[1]!.Recall, row[2]!.Recall)));
                    return (string[])[$"{bits}", .. row.Select(Cell), $"{leads[^1]:+0.0;−0.0}"];
                }));
            panels.Add(Panel(set, rows));
        }

        const string ChartTitle = "Recall from codes alone, against the bytes of an item";
        page.Chart("bytes", ChartTitle, SvgChart.Panels(ChartTitle, panels));
        page.Finding(
            $"From codes alone, `rbq` finds {leads.Min():+0.0;−0.0} to {leads.Max():+0.0;−0.0} points of recall@10 beside the better " +
            "of Faiss's OPQ + IVF + PQ and RaBitQ at the same bits.");
        if (page.Covers(VectorSets.Sift))
        {
            AddBuild(page);
        }
    }

    private static CodeQuality?[] Measure(VectorSet set, int bits) =>
    [
        .. CodeQuality.OfOurs(set, HashMethod.Rbq, bits, Score.Decoded),
        CodeQuality.OfFaiss(set, FaissQuantizers.Opq(set.Dimension, bits)),
        CodeQuality.OfFaiss(set, FaissQuantizers.RaBitQ(set.Dimension, bits)),
        .. bits <= set.Dimension ? CodeQuality.OfOurs(set, HashMethod.Rba, bits, Score.Asymmetric, Score.Hamming) : new CodeQuality?[2],
    ];

    private static string Cell(CodeQuality? quality) =>
        quality is null ? "too many bits" : $"{Show.Recall(quality.Recall)} ({quality.BytesPerItem:0.0})";

    private static SvgChart Panel(VectorSet set, List<CodeQuality?[]> rows)
    {
        ChartSeries Series(string method, int column) => new(method, [.. rows.Select(row => 100 * (row[column]?.Recall ?? double.NaN))])
        {
            Positions = [.. rows.Select(row => row[column]?.BytesPerItem ?? double.NaN)],
        };
        return new SvgChart($"{set.Title}, {set.Count:N0} items", "recall@10, %", [], [.. Methods.Select(Series)])
        {
            CategoryLabel = "bytes an item, in all",
        };
    }

    private static void AddBuild(ReportPage page)
    {
        using var folder = new ScratchFolder();
        string input = SiftDescriptors.Million, factoryString = FaissQuantizers.Opq(SiftDescriptors.Dimension, TimedBits);
        string[] options = ["--method", "rbq", "--bits", $"{TimedBits}", "--cells", $"{CodeQuality.Cells}", "--threads", "1"];
        ChildProcess faiss = Cache.Shared.Value(
            $"sift-{factoryString}-process", () => ChildProcess.Run(BuildWithFaiss, input, factoryString, folder["faiss"]));
        var ours = ChildProcess.Run(Repository.AotCommand, ["index", input, "-o", folder["index.sahx"], .. options]);
        page.Heading("Training and encoding a million SIFT descriptors")
            .Paragraph(
                "Each is a process that reads the file in batches, on one thread, and writes its index. Ours is the Native AOT command, " +
                "its estimate of the recall included. Faiss runs inside .NET, whose memory is counted. They do not take turns.")
            .Table(
                ["Index", "Processor time", "Peak memory"],
                [
                    [$"`sahfast index {string.Join(' ', options)}`", Show.Time(ours.ProcessorSeconds), Show.Bytes(ours.PeakBytes)],
                    [$"Faiss `{factoryString}`", Show.Time(faiss.ProcessorSeconds), Show.Bytes(faiss.PeakBytes)],
                ]);
    }

    // The file's rows are in random order, so its first batch is a sample.
    private static string BuildWithFaiss(string[] arguments)
    {
        using var file = VectorFile.Open(arguments[0]);
        using var faiss = Faiss.Create(file.Dimension, arguments[1]);
        float[] buffer = new float[FaissQuantizers.TrainingRows * file.Dimension];
        for (long first = 0; first < file.Count; first += FaissQuantizers.TrainingRows)
        {
            Span<float> batch = buffer.AsSpan(0, (int)Math.Min(FaissQuantizers.TrainingRows, file.Count - first) * file.Dimension);
            file.Read(first, batch);
            if (first == 0)
            {
                faiss.Train(batch);
            }

            faiss.Add(batch);
        }

        faiss.Save(arguments[2]);
        return "";
    }
}
