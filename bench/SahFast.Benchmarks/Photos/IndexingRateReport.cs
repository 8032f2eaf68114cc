using System.Drawing;
using SahFast.Hashing;
using SahFast.Imaging;
using SahFast.Imaging.Decoding;
using SahFast.Imaging.Folders;
using SahFast.Onnx;
using SahFast.Search;
using SkiaSharp;

namespace SahFast.Benchmarks.Photos;

internal sealed class IndexingRateReport() : Report("photo-indexing", "Indexing photos beside the network's bare inference")
{
    private const int FirstRunPhotos = 800, BatchPhotos = 64, CameraPhotos = 16, BareRuns = 32, Rounds = 3;

    private static readonly Size Camera = new(4000, 3000);

    public override void Run(ReportPage page)
    {
        using var scratch = new ScratchFolder();
        using var extractor = new CnnExtractor();
        PhotoFolder holidays = PhotoFolder.Scan(DataSets.Find("holidays"));
        int cores = Environment.ProcessorCount;
        List<string[]> rows = [Compare("New index, training included", holidays.Sample(FirstRunPhotos, 0), new() { Threads = cores }, 1)];
        HashModel model;
        using (var index = HashIndex.Open(scratch["index"]))
        {
            model = index.Model!;
        }

        rows.Add(Compare("With a model", holidays.Sample(BatchPhotos, 0), new() { Model = model }, Rounds));
        rows.Add(Compare("With a model", holidays.Sample(BatchPhotos * cores, 0), new() { Model = model, Threads = cores }, Rounds));
        PhotoFolder large = Enlarge(holidays, scratch["camera"]);
        rows.Add(Compare("With a model, 12 megapixels", large, new() { Model = model }, Rounds));
        page.Paragraph(
            "Bare inference is ONNX Runtime running the same ResNet-18 on a tensor that is already in memory, on the same threads, "
                + "alternating with the indexing. Indexing is everything from the files to the saved index. The target is 80%, "
                + "and 75% at 12 megapixels.")
            .Table(["Run", "Photos", "Threads", "Indexing, photos/s", "Bare, photos/s", "Share"], rows)
            .Paragraph(
                $"The input size is {extractor.Input.Side}. The photos are INRIA Holidays (Jégou, Douze and Schmid) at about 400×300. " +
                $"The large ones are mosaics of them, {Camera.Width}×{Camera.Height} at JPEG quality 90, of " +
                $"{large.Photos.Average(photo => photo.Status!.Value.Length) / 1e6:F1} MB each. They are decoded at an eighth of " +
                "their size, but every code of a JPEG must still be stepped over.")
            .Table(["One large photo, on one thread", "ms"], Profile(extractor, large));

        string[] Compare(string name, PhotoFolder folder, PhotoIndexOptions options, int rounds)
        {
            double Indexing() => Timing.Time(() =>
            {
                PhotoIndexReport report = PhotoIndexer.Update(
                    folder, scratch["index"], extractor, options with { Retrain = true }, null, default);
                BenchmarkException.ThrowUnless(report.Added == folder.Photos.Count, "Not every photo was indexed.");
            }) / folder.Photos.Count;

            Timing[] times = Timing.AlternateSelfTimed(rounds, Indexing, () => BareSeconds(extractor, folder, options.Threads));
            return [name, $"{folder.Photos.Count}", $"{options.Threads}", .. times.Select(time => Show.Number(1 / time.Seconds)),
                Show.Percent(times[0].SpeedOver(times[1]))];
        }
    }

    private static double BareSeconds(CnnExtractor extractor, PhotoFolder folder, int threads)
    {
        RgbImage picture = PhotoDecoder.Decode(folder.Photos[0].Path, extractor.InputSize);
        var tensor = new float[3 * picture.Width * picture.Height];
        extractor.Input.Fill(picture, tensor);
        long[] shape = extractor.Input.Shape(picture.Size);
        return Timing.Time(() =>
            new Workers(threads).For(BareRuns * threads, (_, _) => extractor.Session.Run(tensor, shape).Dispose())) / (BareRuns * threads);
    }

    private static IEnumerable<string[]> Profile(CnnExtractor extractor, PhotoFolder folder)
    {
        Dictionary<string, byte[]> files = folder.Photos.ToDictionary(photo => photo.Path, photo => File.ReadAllBytes(photo.Path));
        var eighth = new RgbImage(Camera / 8);
        (string Name, Action<string> Run)[] steps =
        [
            ("From the file to the network's input size", path => PhotoDecoder.Decode(path, extractor.InputSize)),
            ("Of that, decoding at an eighth", path => EighthJpeg.TryDecode(files[path], JpegLayout.TryRead(files[path])!)),
            ("Of that, resizing", _ => eighth.Resize(extractor.InputSize(Camera))),
            ("For comparison, libjpeg-turbo (in Skia) at an eighth", path =>
            {
                using var data = SKData.CreateCopy(files[path]);
                using var codec = SKCodec.Create(data);
                SKCodecResult result = codec.GetPixels(PhotoEncoder.FormatOf(eighth), eighth.Pixels);
                BenchmarkException.ThrowUnless(result == SKCodecResult.Success, "Skia did not decode a photo.");
            }),
        ];
        Func<double> Timed(Action<string> step) => () => Timing.Time(() => Array.ForEach([.. files.Keys], step)) / files.Count;

        Timing[] times = Timing.AlternateSelfTimed(Rounds, [.. steps.Select(step => Timed(step.Run))]);
        return steps.Zip(times, (step, time) => new[] { step.Name, Show.Number(1000 * time.Seconds) });
    }

    // A mosaic has as much detail in each pixel as its photos, where an enlargement would be unfairly quick to decode.
    private static PhotoFolder Enlarge(PhotoFolder source, string folder)
    {
        const int Across = 10;
        Size tile = Camera / Across;
        Directory.CreateDirectory(folder);
        var mosaic = new RgbImage(Camera);
        for (int photo = 0; photo < CameraPhotos; photo++)
        {
            foreach ((int place, PhotoFile part) in source.Sample(Across * Across, photo).Photos.Index())
            {
                RgbImage picture = PhotoDecoder.Decode(part.Path, _ => tile);
                int corner = (place / Across * tile.Height * mosaic.Width) + (place % Across * tile.Width);
                for (int y = 0; y < tile.Height; y++)
                {
                    picture.Packed.Slice(y * tile.Width, tile.Width).CopyTo(mosaic.Packed[(corner + (y * mosaic.Width))..]);
                }
            }

            File.WriteAllBytes(Path.Combine(folder, $"{photo}.jpg"), PhotoEncoder.Jpeg(mosaic, 90));
        }

        return PhotoFolder.Scan(folder);
    }
}
