using System.Diagnostics;
using SahFast.Cli.Pages;
using SahFast.Imaging;
using SahFast.Imaging.Decoding;
using SahFast.Imaging.Folders;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>Indexes photos, searches with warped views that the index has not seen, and ends in a page of the hits.</summary>
internal sealed class PhotoDemo(string outputFolder, FeatureExtractor extractor, CommandContext context)
{
    private const int Scenes = 32, Views = 3, MostPhotos = 200;
    private const int Queries = 32, QuerySide = 640, HitsShown = 6, JpegQuality = 85;

    private readonly Workers _workers = new(context.Threads, context.Cancellation);
    private readonly List<string> _said = [];

    private string IndexPath => Path.Combine(outputFolder, "demo.sahx");

    public void RunOnScenes()
    {
        PhotoFolder collection = Write(
            "scenes", Scenes * Views, view => $"scene-{view / Views:D2}-view-{view % Views}.jpg", view => View(view / Views, view));
        PhotoFolder queries = Write("queries", Scenes, QueryName, scene => View(scene, -1 - scene));
        using HashIndex index = Index(
            collection, $"Synthetic pictures, not photos: {Views} warped views of each of {Scenes} drawn scenes.");
        Search(index, queries, (query, id) => id / Views == query, "a further view of each scene");
    }

    public void RunOnPhotos(PhotoFolder folder)
    {
        PhotoFolder collection = folder.Sample(MostPhotos, seed: 0);
        string part = collection.Photos.Count < folder.Photos.Count ? $"{MostPhotos}, chosen at random, of the" : "The";
        using HashIndex index = Index(collection, $"{part} {folder.Photos.Count} photos in {folder.Root}.");
        long[] ids = [.. index.Items.Select(item => item.Id)];
        long[] chosen = Array.ConvertAll(new SeededRandom(0).Sample(ids.Length, Queries), row => ids[row]);
        PhotoFolder queries = Write("queries", chosen.Length, QueryName, query => Drawing.Warp(
            PhotoDecoder.Decode(PhotoSearcher.PathOf(index, chosen[query]), size => RgbImage.Fit(size, QuerySide)),
                new SeededRandom(query)));
        Search(index, queries, (query, id) => id == chosen[query], $"warped copies of {chosen.Length} of them");
    }

    private static string QueryName(int query) => $"query-{query:D2}.jpg";

    private static RgbImage View(int scene, int seed) => Drawing.Warp(Scene.Draw(1000 + scene), new SeededRandom(seed));

    private void Say(string sentence)
    {
        _said.Add(sentence);
        context.Output.WriteLine(sentence);
        context.Output.Flush();
    }

    private PhotoFolder Write(string folder, int count, Func<int, string> name, Func<int, RgbImage> draw)
    {
        string root = Directory.CreateDirectory(Path.Combine(outputFolder, folder)).FullName;
        PhotoFile[] files = [.. Enumerable.Range(0, count).Select(file => new PhotoFile(name(file), Path.Combine(root, name(file)), file))];
        _workers.For(count, (file, _) => File.WriteAllBytes(files[file].Path, PhotoEncoder.Jpeg(draw(file), JpegQuality)));
        return new PhotoFolder(root, files, []);
    }

    private HashIndex Index(PhotoFolder collection, string subject)
    {
        Say(subject);
        var clock = Stopwatch.StartNew();
        PhotoIndexReport report = FolderIndexing.Run(collection, IndexPath, extractor, new PhotoIndexOptions { Retrain = true }, context);
        var index = HashIndex.Open(IndexPath);
        Say($"Extracted {new FeatureDescription(extractor.Description).Kind} features, trained SAH for {index.Bits} bits and "
            + $"indexed {report.Count} pictures in {clock.Elapsed.TotalSeconds:F1} s.");
        return index;
    }

    private void Search(HashIndex index, PhotoFolder queries, Func<int, long, bool> isRight, string queriesAre)
    {
        var clock = Stopwatch.StartNew();
        var run = new PhotoRun(extractor, _workers, context.Progress);
        (PhotoFile Photo, float[] Vector)[] pooled =
            [.. run.Pool(queries.Photos, index.Model!)
                .SelectMany(batch => batch.Photos.Zip(batch.Vectors.ToArray().Chunk(index.Model!.PooledDimension)))];
        Say(pooled.Length > 0
            ? $"Searched with {queriesAre}, encoded at {pooled.Length / clock.Elapsed.TotalSeconds:F1} pictures a second."
            : throw run.NothingReadable(queries));
        var scores = new DemoScores(
            index, Array.ConvertAll(pooled, query => query.Vector), (query, id) => isRight(pooled[query].Photo.Position, id));
        scores.Print(context.Output);

        var page = new PhotoPage("SahFast demo");
        page.Html.Table(DemoScores.Header, scores.Rows).Paragraph(string.Join(' ', _said))
            .Paragraph("Each row is a query, in blue, and its nearest pictures. Right answers are green.");
        IndexSearcher searcher = index.CreateSearcher();
        var hits = new Hit[HitsShown];
        foreach ((PhotoFile photo, float[] vector) in pooled)
        {
            page.AddRow(hits.Take(searcher.Search(vector, hits))
                .Select(hit => Tile.Of(index, hit) with { Style = isRight(photo.Position, hit.Id) ? "right" : "" })
                .Prepend(new Tile(photo.Path, photo.Name, "query", "query")));
        }

        string pagePath = Path.Combine(outputFolder, "index.html");
        page.Save(pagePath, context);
        context.Output.WriteLine($"Open {pagePath} to see the hits.");
    }
}
