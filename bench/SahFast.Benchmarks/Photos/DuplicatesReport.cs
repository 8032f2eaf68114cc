using System.Numerics;
using SahFast.Imaging;
using SahFast.Imaging.Duplicates;
using SahFast.Imaging.Folders;
using SahFast.Onnx;
using SahFast.Search;

namespace SahFast.Benchmarks.Photos;

internal sealed class DuplicatesReport() : Report("photo-duplicates", "Finding duplicates beside a perceptual hash", ReportKind.Quality)
{
    private const int TuningPhotos = 200, TestPhotos = 400;
    private const double WantedPrecision = 0.99;

    public override void Run(ReportPage page)
    {
        using var scratch = new ScratchFolder();
        PhotoFolder others = PhotoFolder.Scan(DataSets.Find("training-photos")).Sample(TuningPhotos, seed: 0);
        Collection tuning = Measure(others.Photos, scratch["tuning"]);
        Collection test = Measure(PhotoFolder.Scan(DataSets.Find("holidays")).Photos.Take(TestPhotos), scratch["test"]);
        float[] similarities = [.. Enumerable.Range(1, 20).Select(step => step / 20f)];
        float[] negatedBits = [.. Enumerable.Range(0, Collection.MostBits + 1).Select(bits => (float)-bits)];
        float ours = Choose(tuning.Ours, similarities), theirs = Choose(tuning.Hash, negatedBits);
        float hindsight = negatedBits.Where(least => Grade(test.Hash, least, TestPhotos).Precision >= WantedPrecision).DefaultIfEmpty(0).Min();

        page.Paragraph($"The folder holds the first {TestPhotos} INRIA Holidays photos (Jégou, Douze and Schmid) and one copy of each: a fifth each "
                + $"{EditedCopies.Method}, and all four at once. Holidays shows each scene in several similar photos, and pairing those counts as "
                + "an error. Precision is over all pairs within the groups found. The target is 95% of the copies at 99% precision.")
            .Table(
                ["Method", "Threshold", "Precision", "Copies found", .. EditedCopies.Kinds.Select(kind => kind.ToString())],
                [
                    Row("SahFast, as shipped", $"similarity {PhotoDuplicates.DefaultSimilarity}", Grade(test.Ours, PhotoDuplicates.DefaultSimilarity, TestPhotos)),
                    Row("SahFast", $"similarity {ours}", Grade(test.Ours, ours, TestPhotos)),
                    Row("OpenCV's pHash", $"{-theirs + 0} bits", Grade(test.Hash, theirs, TestPhotos)),
                    Row("OpenCV's pHash, its best here at 99%", $"{-hindsight + 0} bits", Grade(test.Hash, hindsight, TestPhotos)),
                ])
            .Paragraph($"The thresholds of the middle rows were chosen on other photos: {TuningPhotos} from BSDS500 (Arbeláez et al.) and Caltech-101 "
                + "(Fei-Fei, Fergus and Perona), with copies made alike. Each is the strictest at which the sum of precision and copies found there is "
                + "within a point of its best. pHash needs no network, and is far quicker to compute.");
    }

    private static string[] Row(string method, string threshold, Marks marks) =>
        [method, threshold, .. marks.ByKind.Prepend(marks.Recall).Prepend(marks.Precision).Select(share => $"{100 * share:F1}%")];

    private static float Choose(SimilarPair[] pairs, float[] thresholds)
    {
        double[] merits = [.. thresholds.Select(least => Grade(pairs, least, TuningPhotos)).Select(marks => marks.Precision + marks.Recall)];
        return thresholds.Where((_, at) => merits[at] >= merits.Max() - 0.01).Max();
    }

    private static Marks Grade(SimilarPair[] pairs, float least, int originals)
    {
        var sets = new DisjointSets(2 * originals);
        Array.ForEach(Array.FindAll(pairs, pair => pair.Similarity >= least), pair => sets.Join(pair.One, pair.Other));
        int[][] groups = [.. sets.Groups()];
        int[] found = [.. groups.SelectMany(group => group.Where(photo => photo % 2 == 0 && group.Contains(photo + 1))).Select(photo => photo / 2)];
        double claimed = groups.Sum(group => group.Length * (group.Length - 1.0) / 2);
        double ShareOf(Edits kind) => (double)found.Count(photo => EditedCopies.KindOf(photo) == kind) * EditedCopies.Kinds.Length / originals;
        return new Marks(claimed == 0 ? 1 : found.Length / claimed, (double)found.Length / originals, Array.ConvertAll(EditedCopies.Kinds, ShareOf));
    }

    private static Collection Measure(IEnumerable<PhotoFile> originals, string folder)
    {
        EditedCopies.Write(originals.Select(photo => photo.Path), folder);
        using var extractor = new CnnExtractor();
        PhotoIndexReport report = PhotoIndexer.Update(folder, folder + ".sahx", extractor, new() { Threads = Environment.ProcessorCount });
        BenchmarkException.ThrowUnless(report.Skipped.Count == 0, "A photo was skipped.");
        using var index = HashIndex.Open(folder + ".sahx");
        SimilarPair[] ours = [.. new CandidatePairs(index, new Workers(Environment.ProcessorCount), null).AtLeast(0.05f)];

        using var peer = new PythonPeer("phash.py");
        object paths = PhotoFolder.Scan(folder).Photos.Select(photo => photo.Path).ToArray();
        ulong[] hashes = [.. peer.Call("hashes", paths).Result.EnumerateArray().Select(hash => hash.GetUInt64())];
        IEnumerable<SimilarPair> byHash = Enumerable.Range(0, hashes.Length).SelectMany(one =>
            Enumerable.Range(0, one).Select(other => new SimilarPair(one, other, -BitOperations.PopCount(hashes[one] ^ hashes[other]))));
        return new Collection(ours, [.. byHash.Where(pair => pair.Similarity >= -Collection.MostBits)]);
    }

    private sealed record Marks(double Precision, double Recall, double[] ByKind);

    /// <summary>Each method's near pairs. The hash's similarity is minus its distance in bits.</summary>
    private sealed record Collection(SimilarPair[] Ours, SimilarPair[] Hash)
    {
        public const int MostBits = 24;
    }
}
