using SahFast.Formats;
using SahFast.Imaging.Decoding;
using SahFast.Imaging.Folders;
using SahFast.Search;
using SahFast.Search.Persistence;
using SahFast.Storage;

namespace SahFast.Imaging;

/// <summary>Indexes folders of photos, and keeps the index in step with them.</summary>
public static class PhotoIndexer
{
    private const int OutgrownFactor = 4;

    // A model that has seen this many photos gains little from more.
    private const int AmpleTrainingPhotos = 2000;

    /// <summary>
    /// Builds the index, or encodes only the new and changed photos and drops the deleted ones. A run that was interrupted is resumed.
    /// Items are named by their paths below the folder. A photo that cannot be used is skipped, and listed in the report.
    /// Photos that have moved or are away keep their ids, and an index of something else is left beside the new one.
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
        PhotoFolder listing = PhotoFolder.Scan(folder, options?.Exclude, cancellationToken);
        return Update(listing, indexPath, extractor, options ?? new(), progress, cancellationToken);
    }

    /// <summary>
    /// Does for several folders what <c>Update</c> does for one. A file that is reached twice is one photo. Those that do not lie
    /// below the index's first folder are named by their full paths.
    /// </summary>
    /// <param name="folders">Searched recursively. One that the index knows may be away.</param>
    /// <param name="indexPath">The index's file.</param>
    /// <param name="extractor">What makes the local features.</param>
    /// <param name="options">The model or the training, and the threads.</param>
    /// <param name="progress">Told of each photo and each iteration.</param>
    /// <param name="cancellationToken">Stops the run, keeping what is done.</param>
    /// <exception cref="InvalidDataException">
    /// No photo can be used, the model is for other features, or the existing index is damaged.
    /// </exception>
    public static PhotoIndexReport UpdateFolders(
        IReadOnlyList<string> folders,
        string indexPath,
        FeatureExtractor extractor,
        PhotoIndexOptions? options = null,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(folders);
        ArgumentOutOfRangeException.ThrowIfZero(folders.Count);
        ArgumentException.ThrowIfNullOrEmpty(indexPath);
        ArgumentNullException.ThrowIfNull(extractor);
        PhotoFolder listing = PhotoFolder.List(folders, options?.Exclude ?? [], cancellationToken)
            .RequirePhotos(string.Join(", ", folders));
        return Update(listing, indexPath, extractor, options ?? new(), progress, cancellationToken);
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
        var plan = new LibraryPlan(folder, former, options, cancellationToken);
        bool keepsModel = former is not null && !options.Retrain && recipe.IsMetBy(former);
        if (keepsModel && !plan.IsOfSomethingElse)
        {
            using var existing = HashIndex.OpenForWriting(indexPath);
            return Save(existing, new IndexUpdate(existing, plan, new PhotoRun(extractor, workers, progress)).Run(), indexPath);
        }

        AwayPhotos[] away = plan.KeepsAway ? AwayPhotos.Tally(new PhotoMatching(former!, plan, workers).Away.Values) : [];
        using var draft = new IndexDraft(indexPath);
        var run = new PhotoRun(extractor, workers, progress) { Spill = draft.Spill };
        using HashIndex index = draft.Resume(left => PhotoLibrary.Of(left)?.Folder == plan.Listing.Root && recipe.IsBegunBy(left, former))
            ?? (keepsModel ? draft.StartFromFormer() : recipe.CreateIndex(plan.Listing, run, former));
        index.Save(draft.IndexPath, CancellationToken.None);

        // Windows cannot replace a file that is mapped.
        former?.Dispose();
        PhotoIndexReport report = new IndexUpdate(index, new LibraryPlan(plan.Listing), run).Run() with
        {
            Replaced = former is not null,
            Away = away,
            TrainingWarnings = options.Model is null ? index.Model!.TrainingWarnings : [],
            FormerIndexPath = plan.IsOfSomethingElse || away.Length > 0 ? FormerIndex.SetAside(indexPath) : null,
        };
        report = Save(index, report, indexPath);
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
            return IsIndex(MappedFileSwap.Locate(path)) ? HashIndex.Open(path) : null;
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

    private static PhotoIndexReport Save(HashIndex index, PhotoIndexReport report, string indexPath)
    {
        index.Save(indexPath);
        long trainedOn = IndexRecipe.TrainingPhotos(index);
        return report with
        {
            TrainingPhotos = trainedOn,
            HasOutgrownModel = trainedOn < AmpleTrainingPhotos && report.Count > OutgrownFactor * trainedOn,
        };
    }
}
