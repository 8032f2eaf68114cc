using System.Drawing;
using SahFast.Embedding;
using SahFast.Hashing;
using SahFast.Imaging.Decoding;
using SahFast.Pooling;

namespace SahFast.Imaging.Folders;

/// <summary>
/// Training samples from photos, read from the run's spill. Where the photos are too few for the bits, crops make up the rest.
/// </summary>
internal sealed class PhotoTraining : IFeatureSets
{
    public const int DefaultBits = 256;
    public const int DefaultPhotos = 5000;

    // A crop of the pixels costs a whole extraction, so beyond this many pictures the crops are cut from the features instead.
    private const int Pictures = 96;
    private const int SamplesPerBit = 2;
    private const int FewestRowsToCut = 8;
    private const int CropSourceSide = 1024;

    private readonly PhotoRun _run;
    private readonly FeatureSpill _spill;
    private readonly List<Sample> _samples = [];

    /// <summary>Extracts the folder's photos into the spill, but for those that are there already.</summary>
    public PhotoTraining(PhotoFolder folder, PhotoRun run)
    {
        (_run, _spill) = (run, run.Spill!);
        Photos = AddPhotos(folder.Photos) is { Length: > 0 } usable ? usable : throw run.NothingReadable(folder);
    }

    /// <summary>The photos that could be used, which are the first samples.</summary>
    public PhotoFile[] Photos { get; }

    public int Count => _samples.Count;

    public int Dimension => _run.Extractor.Dimension;

    /// <summary>The code length where none is asked for: 256 bits, or all that a narrow layer allows.</summary>
    public static int DefaultBitsFor(FeatureExtractor extractor) =>
        Math.Min(DefaultBits, PoolingRule.DimensionFor(extractor.Embedding, extractor.Dimension));

    /// <summary>The options with the extractor's embedding, but that the paper uses convolutional features as they come.</summary>
    public static TrainingOptions Suited(TrainingOptions options, FeatureExtractor extractor) => options with
    {
        Embedding = options.Paper && extractor.Embedding == FeatureEmbedding.Whitened ? FeatureEmbedding.None : extractor.Embedding,
        FeatureSource = extractor.Description,
    };

    /// <summary>Trains on at most <paramref name="photos"/> of the folder's photos, with the embedding that suits the extractor.</summary>
    public static (HashModel Model, int Photos) Train(PhotoFolder folder, PhotoRun run, TrainingOptions options, int photos)
    {
        FeatureExtractor extractor = run.Extractor;
        options = Suited(options, extractor) with { Threads = run.Workers.Count };
        options.Validate();
        int dimension = PoolingRule.DimensionFor(options.Embedding, extractor.Dimension);
        Trainer.RequireEnough(int.MaxValue, dimension, options.Bits);
        var samples = new PhotoTraining(folder.Sample(photos, options.Seed), run);
        samples.AddCrops(options.Bits, new SeededRandom(options.Seed));
        return (Trainer.Train(samples, options, run.Progress, run.Workers.Cancellation), samples.Photos.Length);
    }

    public ReadOnlySpan<float> Read(int index, ref float[] buffer) =>
        _spill.Read(_samples[index].Key, ref buffer).Slice(_samples[index].FirstRow * Dimension, _samples[index].Rows * Dimension);

    private PhotoFile[] AddPhotos(IReadOnlyList<PhotoFile> photos)
    {
        PhotoFile[] missing = [.. photos.Where(photo => _spill.Length(_run.KeyOf(photo)) is null)];
        _run.Start("extracting features", missing.Length);
        _run.ForEach(missing, (photo, features, _) => _spill.Append(_run.KeyOf(missing[photo]), features));
        return [.. photos.Where(photo => TryAdd(_run.KeyOf(photo)))];
    }

    private void AddCrops(int bits, SeededRandom random)
    {
        bool cuttable = _samples.Average(sample => sample.Rows) >= FewestRowsToCut;
        AddPixelCrops(cuttable ? Pictures : Math.Max(Pictures, bits + 1), random);
        AddFeatureCrops(cuttable ? SamplesPerBit * bits : bits + 1, random);
    }

    private void AddPixelCrops(int total, SeededRandom random)
    {
        (PhotoFile Photo, long View)[] crops =
            [.. Enumerable.Range(0, Math.Max(0, total - Count)).Select(crop => (Photos[crop % Photos.Length], (long)random.NextUInt64()))];
        _run.Start("extracting crops", crops.Length);
        _run.Workers.For(crops.Length, (crop, worker) =>
        {
            long key = _run.KeyOf(crops[crop].Photo, crops[crop].View);
            if (_spill.Length(key) is null)
            {
                RgbImage picture = RandomCrop(crops[crop].Photo, new SeededRandom(crops[crop].View));
                _spill.Append(key, _run.Extractor.Compute(picture, ref _run.Buffer(worker)));
            }

            _run.Step();
        });
        Array.ForEach(crops, crop => TryAdd(_run.KeyOf(crop.Photo, crop.View)));
    }

    private RgbImage RandomCrop(PhotoFile photo, SeededRandom random)
    {
        RgbImage whole = PhotoDecoder.Decode(photo.Path, size => RgbImage.Fit(size, CropSourceSide));
        float width = whole.Width * (float)(0.35 + (0.55 * random.NextDouble()));
        float height = whole.Height * (float)(0.35 + (0.55 * random.NextDouble()));
        var corner = new PointF((whole.Width - width) * (float)random.NextDouble(), (whole.Height - height) * (float)random.NextDouble());
        var box = new RectangleF(corner, new SizeF(width, height));
        return whole.Crop(box, _run.Extractor.InputSize(Size.Ceiling(box.Size)));
    }

    // A run of a map's rows is a band of the picture; of SIFT's, the regions of one range of strengths.
    private void AddFeatureCrops(int total, SeededRandom random)
    {
        for (int pictures = Count, next = 0; Count < total; next++)
        {
            Sample whole = _samples[next % pictures];
            int rows = Math.Max(1, (int)(whole.Rows * (0.2 + (0.5 * random.NextDouble()))));
            _samples.Add(new Sample(whole.Key, random.Next(whole.Rows - rows + 1), rows));
        }
    }

    private bool TryAdd(long key)
    {
        int rows = (_spill.Length(key) ?? 0) / Dimension;
        if (rows > 0)
        {
            _samples.Add(new Sample(key, 0, rows));
        }

        return rows > 0;
    }

    private readonly record struct Sample(long Key, int FirstRow, int Rows);
}
