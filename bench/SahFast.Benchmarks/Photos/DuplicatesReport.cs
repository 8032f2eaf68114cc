using System.Numerics;
using SahFast.Imaging;
using SahFast.Imaging.Duplicates;
using SahFast.Imaging.Folders;
using SahFast.Onnx;
using SahFast.Search;

namespace SahFast.Benchmarks.Photos;

internal sealed class DuplicatesReport() : Report("photo-duplicates", "Finding duplicates beside a perceptual hash", ReportKind.Quality)
{
    private const int Photos = 400, MostBits = 24;

    public override void Run(ReportPage page)
    {
        using var scratch = new ScratchFolder();
        IReadOnlyList<PhotoFile> holidays = PhotoFolder.Scan(DataSets.Find("holidays")).Photos;
        PhotoFile[] tuning = [.. holidays.Take(Photos)], test = [.. holidays.TakeLast(Photos)];
        ulong[] tuningHashes = Hashes(EditedCopies.Write(tuning, scratch["tuning"]));
        Marks[] byBits = [.. Enumerable.Range(0, MostBits + 1).Select(bits => Grade(Groups(tuningHashes, bits), tuning))];
        int balanced = byBits.Index().MaxBy(marks => marks.Item.Precision + marks.Item.Recall).Index;
        ulong[] hashes = Hashes(EditedCopies.Write(test, scratch["test"]));
        Marks ours = Grade(OurGroups(scratch["test"]), test);

        page.Paragraph($"The folder holds the last {Photos} of {holidays.Count} INRIA Holidays photos (Jégou, Douze and Schmid) and one "
            + "copy of each: "
                + $"a fifth each {EditedCopies.Method}, and all four at once. The target is 95% of the copies at 99% precision.")
            .Table(
                ["Method", "Precision, across scenes", "Precision, strict", "Copies found",
                    .. EditedCopies.Kinds.Select(kind => kind.ToString())],
                [
                    Row($"SahFast, similarity {PhotoDuplicates.DefaultSimilarity}", ours),
                    Row($"OpenCV's pHash, {balanced} bits", Grade(Groups(hashes, balanced), test)),
                ])
            .Paragraph("Precision is over all pairs within the groups found. Holidays has several photos of each scene, some taken moments "
            + "apart from "
                + "one spot, which are near-duplicates in their own right. The first column leaves pairs of one scene's photos out. The "
                + "strict one "
                + "counts them as errors, four for every two photos that are joined with their copies.")
            .Paragraph(ours.Joined.Length == 0 ? "SahFast joined no two originals."
                : $"SahFast joined these originals: {string.Join("; ", ours.Joined)}.")
            .Paragraph($"No threshold was chosen on these photos. SahFast's is its default, set on the first {Photos} and on photos from "
            + "BSDS500 "
                + $"(Arbeláez et al.) and Caltech-101 (Fei-Fei, Fergus and Perona). pHash's gives the best sum of strict precision and "
                + $"copies found on the first {Photos}. It needs no network, and is far quicker.");
    }

    private static string[] Row(string method, Marks marks) =>
        [method, .. ((double[])[marks.AcrossScenes, marks.Precision, marks.Recall, .. marks.ByKind]).Select(share => $"{100 * share:F1}%")];

    private static Marks Grade(int[][] groups, PhotoFile[] originals)
    {
        // Holidays names a scene by the first four digits.
        string Scene(int photo) => originals[photo / 2].Name[..4];

        (int One, int Other)[] pairs =
            [.. groups.SelectMany(group => group.SelectMany((one, at) => group.Take(at).Select(other => (one, other))))];
        int[] found = [.. pairs.Where(pair => pair.One / 2 == pair.Other / 2).Select(pair => pair.One / 2)];
        double Precision(int claimed) => claimed == 0 ? 1 : (double)found.Length / claimed;
        double ShareOf(Edits kind) => (double)found.Count(photo => EditedCopies.KindOf(photo) == kind) * EditedCopies.Kinds.Length / Photos;

        IEnumerable<string[]> names = groups.Select(group => group.Select(photo => originals[photo / 2].Name).Distinct().ToArray());
        return new Marks(
            Precision(found.Length + pairs.Count(pair => Scene(pair.One) != Scene(pair.Other))),
            Precision(pairs.Length),
            (double)found.Length / Photos,
            Array.ConvertAll(EditedCopies.Kinds, ShareOf),
            [.. names.Where(group => group.Length > 1).Select(group => string.Join(" and ", group))]);
    }

    private static int[][] OurGroups(string folder)
    {
        using var extractor = new CnnExtractor();
        PhotoIndexReport report = PhotoIndexer.Update(folder, folder + ".sahx", extractor, new() { Threads = Environment.ProcessorCount });
        BenchmarkException.ThrowUnless(report.Skipped.Count == 0, "A photo was skipped.");
        using var index = HashIndex.Open(folder + ".sahx");
        return [.. PhotoDuplicates.Find(index, threads: Environment.ProcessorCount)
            .Groups.Select(group => Array.ConvertAll(group, id => (int)id))];
    }

    private static ulong[] Hashes(string folder)
    {
        using var peer = new PythonPeer("phash.py");
        object paths = PhotoFolder.Scan(folder).Photos.Select(photo => photo.Path).ToArray();
        return [.. peer.Call("hashes", paths).Result.EnumerateArray().Select(hash => hash.GetUInt64())];
    }

    private static int[][] Groups(ulong[] hashes, int bits)
    {
        var sets = new DisjointSets(hashes.Length);
        for (int one = 0; one < hashes.Length; one++)
        {
            foreach (int other in Enumerable.Range(0, one).Where(other => BitOperations.PopCount(hashes[one] ^ hashes[other]) <= bits))
            {
                sets.Join(one, other);
            }
        }

        return [.. sets.Groups()];
    }

    private sealed record Marks(double AcrossScenes, double Precision, double Recall, double[] ByKind, string[] Joined);
}
