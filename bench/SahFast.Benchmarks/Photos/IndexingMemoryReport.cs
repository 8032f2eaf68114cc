using SahFast.Search;

namespace SahFast.Benchmarks.Photos;

internal sealed class IndexingMemoryReport() : Report("photo-memory", "Peak memory of indexing a folder", ReportKind.Quality)
{
    private const int Copies = 10;
    private const string SmallInput = "32";

    public override void Run(ReportPage page)
    {
        using var scratch = new ScratchFolder();
        string photos = DataSets.Find("training-photos");
        for (int copy = 0; copy < Copies; copy++)
        {
            string folder = Directory.CreateDirectory(scratch[$"many/{copy}"]).FullName;
            Array.ForEach(Directory.GetFiles(photos), photo => File.Copy(photo, Path.Combine(folder, Path.GetFileName(photo))));
        }

        string[] Row(string folder, string? inputSize)
        {
            string[] size = inputSize is null ? [] : ["--input-size", inputSize];
            var run = ChildProcess.Run(Repository.AotCommand, ["index", folder, "-o", scratch["index"], .. size]);
            string[] row;
            using (var index = HashIndex.Open(scratch["index"]))
            {
                BenchmarkException.ThrowUnless(
                    index.Count == Directory.GetFiles(folder, "*", SearchOption.AllDirectories).Length, "Photos are missing.");
                row = [$"{index.Count:N0}", inputSize ?? "default", Show.Bytes(run.PeakBytes),
                    Show.Bytes(new FileInfo(scratch["index"]).Length)];
            }

            File.Delete(scratch["index"]);
            return row;
        }

        page.Paragraph("The peak resident memory of `sahfast index FOLDER`, the Native AOT command, on all cores, training included. The "
            + "limit is 2 GB.")
            .Table(["Photos", "Input size", "Peak memory", "Index file"],
                [Row(photos, null), Row(photos, SmallInput), Row(scratch["many"], SmallInput)])
            .Paragraph($"The large folder is the small one {Copies} times over, and is run at an input size of {SmallInput} to save time. "
            + "That shrinks "
                + "only what does not grow with the folder: the network's activations, and the features, which are on disk. The first "
                + "two rows "
                + "show what the input size costs, and the last two what the count costs. The photos are from BSDS500 (Arbeláez et "
                + "al.) and "
                + "Caltech-101 (Fei-Fei, Fergus and Perona).");
    }
}
