using System.Text.Json;
using SahFast.Imaging;
using SahFast.Onnx;
using SahFast.Search;

namespace SahFast.Benchmarks.Photos;

/// <summary>The part of the duplicates report that asks which copy comes first, and whether bursts pass for copies.</summary>
internal static class OriginalsSection
{
    private const int Drawn = 8, Bursts = 100, Seed = 2;

    public static void Write(ReportPage page, PythonPeer maker, string[] photos, ScratchFolder scratch)
    {
        JsonElement[] pairs = [.. maker.Call("rivals", photos, Drawn, Seed, scratch["rivals"]).Result.EnumerateArray()];
        Outcome[] outcomes =
        [
            .. from copies in Find(scratch["rivals"]).Copies
               let pair = pairs[copies[0].Id / 2]
               let isRight = Path.GetFileName(copies[0].Path) == pair.GetProperty("original").GetString()
               select new Outcome(pair, isRight, copies[0].Doubt is not null),
        ];
        IEnumerable<string[]> By(string field, string label) =>
            outcomes.GroupBy(outcome => outcome.Pair.GetProperty(field).GetString()!).Select(same => Row(label + same.Key, [.. same]));

        string[] grounds = [.. photos.Where((_, at) => at % (photos.Length / Bursts) == 0).Take(Bursts)];
        maker.Call("bursts", grounds, photos[^Bursts..], Seed, scratch["bursts"]);
        PhotoDuplicates bursts = Find(scratch["bursts"]);
        page.Heading("Which comes first")
            .Paragraph($"The same photos, {Drawn} pages and {Drawn} screenshots make {pairs.Length} new pairs. The target is the original "
            + "first in 97% of the groups, and a copy first with no stated doubt in at most 1%. `--move-to` leaves a group with a doubt.")
            .Table(
                ["", "Groups", "Original first", "Copy first, and no doubt", "With a doubt"],
                [Row("**All**", outcomes), .. By("edit", ""), .. By("saving", "saved: "), .. By("metadata", "camera metadata ")])
            .Paragraph("The edits are those above, and three more: enlarged by 1.2 to 2 times, greyed, and only saved again. JPEG 98 and "
            + "PNG make a copy of the same pixels larger than its original. Half the originals are the data sets' files. The rest are "
            + "resampled and saved at quality 80–97, half of them larger, soft and noisy. No name or time tells the original. The rules "
            + "were chosen on the other photos, as above. All are small pictures with made-up metadata, not cameras' files, and they are "
            + "indexed at an input size of 64.")
            .Paragraph($"Of {grounds.Length} made-up bursts, in whose two frames a part of another photo moves and turns over one ground, "
            + $"{bursts.Similar.Count} are called similar. {bursts.Copies.Count} are called copies, "
            + $"{bursts.Copies.Count(group => group[0].Doubt is null)} of them with no doubt.");
    }

    private static string[] Row(string label, Outcome[] outcomes)
    {
        string Share(Func<Outcome, bool> counts) => $"{100.0 * outcomes.Count(counts) / outcomes.Length:F1}%";
        return
        [
            label, $"{outcomes.Length}", Share(outcome => outcome.IsRight), Share(outcome => !outcome.IsRight && !outcome.HasDoubt),
            Share(outcome => outcome.HasDoubt),
        ];
    }

    private static PhotoDuplicates Find(string folder)
    {
        using var extractor = new CnnExtractor(new() { InputSize = 64 });
        PhotoIndexer.Update(folder, folder + ".sahx", extractor, new() { Threads = Environment.ProcessorCount });
        using var index = HashIndex.Open(folder + ".sahx");
        return PhotoDuplicates.Find(index, threads: Environment.ProcessorCount);
    }

    private sealed record Outcome(JsonElement Pair, bool IsRight, bool HasDoubt);
}
