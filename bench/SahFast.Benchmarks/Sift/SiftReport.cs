using System.Globalization;
using System.Numerics;
using SahFast.Imaging;
using SahFast.Imaging.Decoding;
using SahFast.Imaging.Sift;

namespace SahFast.Benchmarks.Sift;

internal sealed class SiftReport() : Report("sift", "Hessian-affine SIFT beside VLFeat")
{
    private const int Views = 4;
    private const int Rounds = 2;

    public override void Run(ReportPage page)
    {
        using var extractor = new SiftExtractor();
        var pipeline = new SiftPipeline(new SiftOptions());
        string[] names = ["bikes", "graf", "wall"];
        Func<RgbImage, ViewFeatures>[] contenders = [photo => Extract(extractor, pipeline, photo), new VlFeat().Extract];
        List<(string Name, Tally Ours, Tally Peer)> rows = [.. names.Select(name => Measure(name, contenders))];
        (Tally ours, Tally peer) = (Tally.Sum(rows.Select(row => row.Ours)), Tally.Sum(rows.Select(row => row.Peer)));
        rows.Add(("all", ours, peer));

        page.Paragraph(
            "Both extractors run at their defaults on one thread, from decoded pixels to oriented descriptors, on three of the affine "
            + "sequences of Mikolajczyk et al. (Oxford VGG): blur (bikes) and changes of viewpoint (graf, wall). Each first view is "
            + $"matched to the next three with Lowe's ratio test at {ViewFeatures.Ratio}. A match is correct where the published "
            + $"homography puts it within {ViewFeatures.TolerancePixels} pixels. Pairs of figures are SahFast / VLFeat.");
        page.Table(
            ["Sequence", "Descriptors a view", "Correct matches", "Of VLFeat's", "Precision", "Time a view", "Speed"],
            rows.Select(row => Cells(row.Name, row.Ours, row.Peer)));
        page.Paragraph(
            "SahFast's defaults admit fainter regions than VLFeat's, so compare the matches with the descriptors behind them. "
            + "VLFeat doubles every photo; SahFast does so only up to two megapixels.");
        page.Headline("Hessian-affine SIFT", "VLFeat", peer.Seconds / ours.Seconds);
    }

    private static string[] Cells(string name, Tally ours, Tally peer)
    {
        string Both(Func<Tally, string> show) => $"{show(ours)} / {show(peer)}";
        return
        [
            name, Both(tally => $"{tally.Features / tally.Views:N0}"), Both(tally => $"{tally.Correct:N0}"),
            Show.Percent((double)ours.Correct / peer.Correct), Both(tally => Show.Percent((double)tally.Correct / tally.Matches)),
            Both(tally => Show.Time(tally.Seconds / tally.Views)), Show.Ratio(peer.Seconds / ours.Seconds),
        ];
    }

    private static (string Name, Tally Ours, Tally Peer) Measure(string sequence, Func<RgbImage, ViewFeatures>[] contenders)
    {
        var found = new ViewFeatures[contenders.Length, Views];
        var timings = new Timing[Views][];
        for (int view = 0; view < Views; view++)
        {
            RgbImage photo = PhotoDecoder.Decode(DataSets.Find($"affine/{sequence}/img{view + 1}.png"));
            Func<double> Turn(int who) => () => Timing.Time(() => found[who, view] = contenders[who](photo));

            // Only managed code needs warming.
            contenders[0](photo);
            timings[view] = Timing.AlternateSelfTimed(Rounds, Turn(0), Turn(1));
        }

        Tally TallyOf(int who) => Tally.Sum(Enumerable.Range(0, Views).Select(view =>
        {
            (int matches, int correct) = view == 0 ? (0, 0) : found[who, 0].Match(found[who, view], ReadHomography(sequence, view));
            return new Tally(1, found[who, view].Places.Length, matches, correct, timings[view][who].Seconds);
        }));
        return (sequence, TallyOf(0), TallyOf(1));
    }

    private static ViewFeatures Extract(SiftExtractor extractor, SiftPipeline pipeline, RgbImage photo)
    {
        RgbImage input = photo.Resize(extractor.InputSize(photo.Size));
        pipeline.Run(input);
        Vector2 half = new(0.5f), shrink = new((float)photo.Width / input.Width, (float)photo.Height / input.Height);
        return new ViewFeatures(
            [.. pipeline.Regions.ToArray().Select(region => ((new Vector2(region.X, region.Y) + half) * shrink) - half)],
            pipeline.Descriptors.ToArray());
    }

    private static float[] ReadHomography(string sequence, int view) =>
    [
        .. File.ReadAllText(DataSets.Find($"affine/{sequence}/H1to{view + 1}p"))
            .Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(word => float.Parse(word, CultureInfo.InvariantCulture)),
    ];

    private readonly record struct Tally(int Views, int Features, int Matches, int Correct, double Seconds)
    {
        public static Tally Sum(IEnumerable<Tally> parts) => parts.Aggregate((a, b) =>
            new Tally(a.Views + b.Views, a.Features + b.Features, a.Matches + b.Matches, a.Correct + b.Correct, a.Seconds + b.Seconds));
    }
}
