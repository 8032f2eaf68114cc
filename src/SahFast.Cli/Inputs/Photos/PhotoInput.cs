using System.Drawing;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Imaging;
using SahFast.Imaging.Decoding;
using SahFast.Imaging.Folders;

namespace SahFast.Cli.Inputs;

/// <summary>A folder of photos, of which those that cannot be used are skipped, or one photo, which must be usable.</summary>
internal sealed class PhotoInput(string path, PhotoFolder folder, PhotoOptions options) : Input(path)
{
    private FeatureSpill? _spill;

    public PhotoFolder Folder => folder;

    public PhotoOptions Options => options;

    public override long Count => folder.Photos.Count;

    public override IReadOnlyList<string> Names { get; } = [.. folder.Photos.Select(photo => photo.Name)];

    /// <summary>Null unless the paths hold photos.</summary>
    public static PhotoInput? TryOpen(CommandContext context, string[] paths, PhotoOptions options, HashModel? model) =>
        paths is [var path] ? TryOpen(context, path, options, model) : null;

    /// <summary>The photos at a path, or null where it holds something else.</summary>
    public static PhotoInput? TryOpen(CommandContext context, string path, PhotoOptions options, HashModel? model)
    {
        if (!Directory.Exists(path))
        {
            bool isPhoto = PhotoFormats.HasPhotoExtension(path)
                || (model?.FeatureSource is not null && File.Exists(path)
                    && PhotoFormats.IsReadable(FileSource.Head(path, PhotoFormats.SignatureBytes)));
            return isPhoto ? new PhotoInput(path, PhotoFolder.OfFile(path), options) : null;
        }

        // Photos that each have a file of features beside them stand for those features.
        PhotoFolder folder = PhotoFolder.List(path, context.Cancellation);
        bool surelyPhotos = options.Options.Any(context.Has) || folder.Unlisted.Count > 0;
        int featureFiles = surelyPhotos ? 0 : FolderSets.FeatureFiles(path).Take(folder.Photos.Count).Count();
        return folder.Photos.Count > featureFiles ? new PhotoInput(path, folder, options) : null;
    }

    /// <summary>Some of the photos, in the order given, each whole or cropped.</summary>
    public PhotoInput Select(IEnumerable<(int Item, Rectangle? Crop)> chosen)
    {
        PhotoFile[] photos = [.. chosen.Select((choice, position) => folder.Photos[choice.Item].At(position, choice.Crop))];
        return new PhotoInput(Path, folder with { Photos = photos }, options);
    }

    public TrainingOptions DefaultTraining(CommandContext context) => new()
    {
        Bits = PhotoTraining.DefaultBitsFor(options.Extractor(context, null)),
    };

    public override HashModel Train(TrainingOptions training, int? samples, CommandContext context)
    {
        PhotoRun run = Start(context, null, _spill ??= FeatureSpill.Temporary());
        HashModel model = Failures.Blame(
            Path, () => PhotoTraining.Train(folder, run, training, samples ?? PhotoTraining.DefaultPhotos).Model);
        Finish(run, context);
        return model;
    }

    public override IEnumerable<Batch> Pool(HashModel model, ItemRange range, CommandContext context)
    {
        PhotoRun run = Start(context, model, _spill);
        foreach ((PhotoFile[] photos, ReadOnlyMemory<float> vectors) in run.Pool(
            [.. folder.Photos.Skip((int)range.First).Take((int)range.Count)], model))
        {
            for (int first = 0, next = 1; first < photos.Length; next++)
            {
                if (next == photos.Length || photos[next].Position != photos[next - 1].Position + 1)
                {
                    yield return new Batch(
                        photos[first].Position, next - first, vectors[(first * model.PooledDimension)..(next * model.PooledDimension)]);
                    first = next;
                }
            }
        }

        Finish(run, context);
    }

    /// <summary>
    /// The features of every usable photo, extracted once and read from disk until this input is disposed, and their names.
    /// </summary>
    public (IFeatureSets Sets, string[] Names) ExtractAll(CommandContext context)
    {
        PhotoRun run = Start(context, null, _spill ??= FeatureSpill.Temporary());
        var sets = new PhotoTraining(folder, run);
        Finish(run, context);
        return (sets, Array.ConvertAll(sets.Photos, photo => photo.Name));
    }

    public PhotoRun Start(CommandContext context, HashModel? model, FeatureSpill? spill = null)
    {
        PhotoDecoder.RequireLibrary();
        FeatureExtractor extractor = model is null
            ? options.Extractor(context, null)
            : Failures.Blame(Path, () => options.Extractor(context, model));
        return new PhotoRun(extractor, new Workers(context.Threads, context.Cancellation), context.TrainingProgress) { Spill = spill };
    }

    /// <summary>Tells of the photos that were skipped, and fails if all were.</summary>
    public void Finish(PhotoRun run, CommandContext context)
    {
        SkippedPhoto[] skipped = [.. run.Skipped];
        if (skipped.Length == Count)
        {
            throw run.NothingReadable(folder);
        }

        SkipNotice.Warn(context, [.. folder.Unlisted, .. skipped]);
    }

    public override void Dispose() => _spill?.Dispose();
}
