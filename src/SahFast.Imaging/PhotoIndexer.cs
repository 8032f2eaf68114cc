using SahFast.Formats;
using SahFast.Imaging.Decoding;
using SahFast.Imaging.Folders;
using SahFast.Search;
using SahFast.Search.Persistence;
using SahFast.Storage;

namespace SahFast.Imaging;

/// <summary>Indexes a folder of photos, and keeps the index in step with it.</summary>
public static class PhotoIndexer
{
    private const int OutgrownFactor = 4;

    // A model that has seen this many photos gains little from more.
    private const int AmpleTrainingPhotos = 2000;

    /// <summary>
    /// Builds the index, or encodes only the new and changed photos and drops the deleted ones. A run that was interrupted is resumed.
    /// Items are named by their paths below the folder. A photo that cannot be used is skipped, and listed in the report.
    /// </summary>
    /// <param name="folder">Searched recursively.</param>
    /// <param name="indexPath">The index's file.</param>
    /// <param name="extractor">What makes the local features.</param>
    /// <param name="options">The model or the training, and the threads.</param>
    /// <param name="progress">Told of each photo and each iteration.</param>
    /// <param name="cancellationToken">Stops the run, keeping what is done.</param>
    /// <exception cref="InvalidDataException">
    /// No photo can be used, the model is for other features, or the existing index is damaged.
    /// </exception>
    public static PhotoIndexReport Update(
        string folder,
        string indexPath,
        FeatureExtractor extractor,
        PhotoIndexOptions? options = null,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(folder);
        ArgumentException.ThrowIfNullOrEmpty(indexPath);
        ArgumentNullException.ThrowIfNull(extractor);
        return Update(PhotoFolder.Scan(folder, cancellationToken), indexPath, extractor, options ?? new(), progress, cancellationToken);
    }

    internal static PhotoIndexReport Update(
        PhotoFolder folder,
        string indexPath,
        FeatureExtractor extractor,
        PhotoIndexOptions options,
        IProgress<ProgressReport>? progress,
        CancellationToken cancellationToken)
    {
        Validate(indexPath, extractor, options);
        var workers = new Workers(options.Threads, cancellationToken);
        var recipe = new IndexRecipe(extractor, options);
        using HashIndex? former = options.Retrain ? TryOpen(indexPath) : OpenFormer(indexPath);
        if (former is not null && !options.Retrain && !IndexDraft.HasIndex(indexPath) && recipe.IsMetBy(former))
        {
            using var existing = HashIndex.OpenForWriting(indexPath);
            return Complete(existing, folder, new PhotoRun(extractor, workers, progress), indexPath);
        }

        using var draft = new IndexDraft(indexPath);
        var run = new PhotoRun(extractor, workers, progress) { Spill = draft.Spill };
        using HashIndex index = draft.Resume(recipe) ?? recipe.CreateIndex(folder, run, former);
        index.Save(draft.IndexPath, CancellationToken.None);

        // Windows cannot replace a file that is mapped.
        former?.Dispose();
        PhotoIndexReport report = Complete(index, folder, run, indexPath) with { Replaced = former is not null };
        draft.IsFinished = true;
        return report;
    }

    /// <summary>The index at a path, or null where there is none that opens.</summary>
    internal static HashIndex? TryOpen(string path)
    {
        try
        {
            return OpenFormer(path);
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    private static bool IsIndex(string path) =>
        Files.TryStatus(path) is { IsFolder: false, Length: > 0 }
            && IndexHeader.Magic.SequenceEqual(FileSource.Head(path, IndexHeader.Magic.Length));

    private static HashIndex? OpenFormer(string path)
    {
        try
        {
            return IsIndex(path) ? HashIndex.Open(path) : null;
        }
        catch (InvalidDataException exception)
        {
            throw new InvalidDataException($"{exception.Message}; delete it to build it anew", exception);
        }
    }

    private static void Validate(string indexPath, FeatureExtractor extractor, PhotoIndexOptions options)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(options.TrainingPhotos, 1);
        if (options.Model is not null)
        {
            extractor.RequireSuits(
                options.Training is null ? options.Model : throw new ArgumentException("give a model or how to train one, not both"));
        }

        _ = AtomicFile.ResolveTarget(indexPath);
        PhotoDecoder.RequireLibrary();
    }

    private static PhotoIndexReport Complete(HashIndex index, PhotoFolder folder, PhotoRun run, string indexPath)
    {
        folder.Library.RecordIn(index);
        PhotoIndexReport report = new IndexUpdate(index, folder, run).Run();
        index.Save(indexPath);
        long trainedOn = IndexRecipe.TrainingPhotos(index);
        return report with
        {
            TrainingPhotos = trainedOn,
            HasOutgrownModel = trainedOn < AmpleTrainingPhotos && report.Count > OutgrownFactor * trainedOn,
        };
    }
}
