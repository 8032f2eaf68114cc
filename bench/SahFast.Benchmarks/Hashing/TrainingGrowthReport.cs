using System.Globalization;
using SahFast.Formats;
using SahFast.Hashing;

namespace SahFast.Benchmarks.Hashing;

internal sealed class TrainingGrowthReport() : Report("training-growth", "Training's time and memory at ten times the input")
{
    private const int Dimension = DataSets.FashionMnistDimension;
    private static readonly TrainingOptions Options = new() { Bits = HashingPeer.CodeLength };

    public override void Run(ReportPage page)
    {
        string[] header = ["Input", "As float32", "Time", "Peak memory", "Peak over input"];
        page.Paragraph(
            $"{HashingPeer.CodeLength} bits, one thread. Each row is one run in a fresh process, and its peak is the whole resident set: " +
            "the .NET runtime, the JIT and any input held in memory. Its time includes JIT compilation.");
        page.Heading("RBA, from memory")
            .Paragraph(
                "Fashion-MNIST (Zalando Research), and the same with nine more copies, each shifted by one more pixel. The last column " +
                "leaves out the runtime's own share, which is what a process that only reads the input holds beside it.")
            .Table([.. header, "Held by training"], [OnVectors(copies: 1), OnVectors(copies: 10)]);
        page.Heading("RBA, by the command")
            .Paragraph("`sahfast train`, the Native AOT binary, on Fashion-MNIST's gzipped file. Its time includes reading the file.")
            .Table(header, [ByCommand()]);
        page.Heading("SAH, streamed from a .npy file")
            .Paragraph($"{SyntheticMaps.Description} The file was just written, so it is read from the page cache.")
            .Table(header, [OnSets(100, 1369), OnSets(1000, 137), OnSets(1000, 1369)]);
    }

    private static string[] OnVectors(int copies)
    {
        long values = 60_000L * copies * Dimension;
        var run = ChildProcess.Run(TrainOnVectors, $"{copies}");
        long added = run.PeakBytes - ChildProcess.Run(OnlyReadVectors, $"{copies}").PeakBytes;
        return [.. Row($"{60_000 * copies:N0} × {Dimension}", values, run), Show.Ratio(1 + (added / (4.0 * values)))];
    }

    private static string[] ByCommand()
    {
        using var folder = new ScratchFolder();
        var run = ChildProcess.Run(
            Repository.AotCommand, "train", DataSets.FashionMnist("train"), "-o", folder["model.sahm"], "--threads", "1", "--quiet");
        return Row($"60,000 × {Dimension}", 60_000L * Dimension, run, run.Seconds);
    }

    private static string[] OnSets(int count, int features)
    {
        using var folder = new ScratchFolder();
        var maps = new SyntheticMaps(count, features, 512);
        maps.Save(folder["sets.npy"], Enumerable.Range(0, count).Select(maps.Generate));
        return Row($"{count:N0} sets of {features}×{maps.Dimension}", (long)count * features * maps.Dimension,
            ChildProcess.Run(TrainOnSets, folder["sets.npy"]));
    }

    private static string[] Row(string input, long values, ChildProcess run, double? seconds = null) =>
    [
        input, Show.Bytes(4 * values), Show.Time(seconds ?? double.Parse(run.Output, CultureInfo.InvariantCulture)),
        Show.Bytes(run.PeakBytes), Show.Ratio(run.PeakBytes / (4.0 * values)),
    ];

    private static string TrainOnVectors(string[] arguments)
    {
        float[] vectors = ReadVectors(arguments);
        return $"{Timing.Time(() => Trainer.Train(vectors, Dimension, Options))}";
    }

    private static string OnlyReadVectors(string[] arguments) => $"{ReadVectors(arguments).Length}";

    private static float[] ReadVectors(string[] arguments)
    {
        using var file = VectorFile.Open(DataSets.FashionMnist("train"));
        int copies = int.Parse(arguments[0], CultureInfo.InvariantCulture), length = (int)file.Count * Dimension;
        float[] vectors = new float[copies * length];
        file.Read(0, vectors.AsSpan(0, length));
        for (int copy = 1; copy < copies; copy++)
        {
            Array.Copy(vectors, copy, vectors, copy * length, length - copy);
        }

        return vectors;
    }

    private static string TrainOnSets(string[] arguments)
    {
        using var sets = FeatureSetFile.Open(arguments[0]);
        return $"{Timing.Time(() => Trainer.Train(sets, Options))}";
    }
}
