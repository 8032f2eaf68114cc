using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Hashing;
using SahFast.Imaging;
using SahFast.Imaging.Folders;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>The part of <c>index</c> that keeps an index in step with folders of photos.</summary>
internal sealed class PhotoIndexing(TrainingArguments training, Option<Shard?> shard, Option<bool> multiIndex)
{
    private readonly Option<bool> _retrain = Parameters.Flag("--retrain", "For photos, build the index anew instead of updating it.");
    private readonly Option<bool> _prune = Parameters.Flag(
        "--prune", "For photos, drop those that are away, and the index's folders that are not named now.");

    /// <summary>The options that mean nothing for any other input.</summary>
    public Option[] Options => [_retrain, _prune];

    /// <summary>Before a plain index is saved: leaves an index of folders of photos that is in its way beside it, and says so.</summary>
    public static void SetAsidePhotoIndex(string output, CommandContext context)
    {
        using HashIndex? former = PhotoIndexer.TryOpen(output);
        if (PhotoLibrary.Of(former) is not null)
        {
            context.Warn($"{output} was an index of photos; the old file is now {FormerIndex.SetAside(output)}");
        }
    }

    public void Update(PhotoInput photos, string output, HashModel? model, bool? keepVectors, CommandContext context)
    {
        context.Refuse("needs --model for photos, so that all shards share one", model is null ? [shard] : []);
        FeatureExtractor extractor = FolderIndexing.ExtractorFor(photos, output, model, context);
        var options = new PhotoIndexOptions
        {
            Model = model,
            Training = training.AreGiven(context) ? training.Read(context, photos) : null,
            TrainingPhotos = training.Samples(context) ?? PhotoTraining.DefaultPhotos,
            Retrain = context.Get(_retrain),
            Prune = context.Get(_prune),
            Exclude = photos.Options.Excluded(context),
            KeepVectors = keepVectors,
        };
        PhotoIndexReport report = FolderIndexing.Run(
            FolderIndexing.Part(photos.Folder, context.Get(shard)), output, extractor, options, context);
        if (context.Get(multiIndex))
        {
            using HashIndex index = HashIndex.OpenForWriting(output);
            index.BuildMultiIndex(context.Cancellation);
            index.Save();
        }

        FolderIndexing.Tell(report, output, ownModel: model is null, context);
    }
}
