using System.Drawing;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Imaging;
using SahFast.Imaging.Decoding;
using SahFast.Imaging.Folders;
using SahFast.Storage;

namespace SahFast.Cli.Inputs;

/// <summary>A folder of photos, of which those that cannot be used are skipped, or one photo, which must be usable.</summary>
internal sealed class PhotoInput(string path, PhotoFolder folder, PhotoOptions options) : Input(path)
{
    private FeatureSpill? _spill;

    public PhotoFolder Folder => folder;

    public PhotoOptions Options => options;

    public override long Count => folder.Photos.Count;

    public override IReadOnlyList<string> Names { get; } = [.. folder.Photos.Select(photo => photo.Name)];

    /// <summary>The photos of several folders or files as one listing, or null where they hold something else.</summary>
    public static PhotoInput? TryOpen(CommandContext context, string[] paths, PhotoOptions options, HashModel? model)
    {
        if (paths is [var only] && !IsFolder(only))
        {
            return IsPhoto(only, model) ? new PhotoInput(only, PhotoFolder.OfFile(only), options) : null;
        }

        // A path that is not there may be a drive that is away, which only an index can tell.
        string[] present = [.. paths.Where(path => Files.TryStatus(FileNames.Full(path)) is not null)];
        if (!present.All(path => IsFolder(path) || IsPhoto(path, model)))
        {
            return null;
        }

        // Photos that each have a file of features beside them stand for those features.
        PhotoFolder folder = PhotoFolder.List(paths, options.Excluded(context) ?? [], context.Cancellation);
        string subject = string.Join(", ", paths);
        if (context.Has(options.Exclude) || folder.Unlisted.Count > 0)
        {
            return new PhotoInput(subject, folder.RequirePhotos(subject), options);
        }

        int photos = Math.Max(1, folder.Photos.Count(photo => !PhotoFormats.HasUnsupportedExtension(photo.Name)));
        bool areFeatures = !options.Options.Any(context.Has) && HoldFeatureFiles(present, photos);
        return folder.Photos.Count > 0 && !areFeatures ? new PhotoInput(subject, folder, options) : null;
    }

    /// <summary>The photos at a path, or null where it holds something else.</summary>
    public static PhotoInput? TryOpen(CommandContext context, string path, PhotoOptions options, HashModel? model) =>
        TryOpen(context, [path], options, model);

    /// <summary>Some of the photos, in the order given, each whole or cropped.</summary>
    public PhotoInput Select(IEnumerable<(int Item, Rectangle? Crop)> chosen)
    {
        PhotoFile[] photos = [.. chosen.Select((choice, position) => folder.Photos[choice.Item].At(position, choice.Crop))];
        return new PhotoInput(Path, folder with { Photos = photos }, options);
    }

    public PhotoInput NamedInFull()
    {
        PhotoFile[] photos = [.. folder.Photos.Select(photo => new PhotoFile(FileNames.Full(photo.Path), photo.Path, photo.Position))];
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
        foreach (string root in folder.IsOneFile ? [] : folder.Roots)
        {
            PhotoFolder.RequireExists(root);
        }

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

    private static bool HoldFeatureFiles(string[] paths, int count)
    {
        try
        {
            return paths.Select(SystemPath.Full).Where(Directory.Exists).SelectMany(FolderSets.FeatureFiles).Skip(count - 1).Any();
        }
        catch (DirectoryNotFoundException)
        {
            // .NET cannot enter a folder whose name is not UTF-8. Only photos are read from there.
            return false;
        }
    }

    private static bool IsFolder(string path) => Files.TryStatus(FileNames.Full(path)) is { IsFolder: true };

    private static bool IsPhoto(string path, HashModel? model) => PhotoFormats.HasPhotoExtension(path)
        || (model?.FeatureSource is not null && PhotoFormats.HasPhotoContent(path));
}
