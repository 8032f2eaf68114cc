using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Imaging;
using SahFast.Imaging.Decoding;
using SahFast.Imaging.Folders;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>Runs <see cref="PhotoIndexer"/> for a command, and says what it did.</summary>
internal static class FolderIndexing
{
    /// <summary>The extractor of the model given, else that of the index being rerun or resumed, as far as the options allow.</summary>
    public static FeatureExtractor ExtractorFor(PhotoInput input, string indexPath, HashModel? model, CommandContext context)
    {
        PhotoDecoder.RequireLibrary();
        if (model is not null)
        {
            return Failures.Blame(input.Path, () => input.Options.Extractor(context, model));
        }

        using HashIndex? former = PhotoIndexer.TryOpen(indexPath);
        using HashIndex? draft = PhotoLibrary.Of(former) is null ? PhotoIndexer.TryOpen(IndexDraft.UnfinishedIndex(indexPath)) : null;
        return input.Options.ExtractorLike(context, (draft ?? former)?.Model);
    }

    public static PhotoFolder Part(PhotoFolder folder, Shard? shard) => shard?.Of(folder.Photos.Count) is { } range
        ? folder with { Photos = [.. folder.Photos.Skip((int)range.First).Take((int)range.Count)], Shard = $"{shard}" }
        : folder;

    public static PhotoIndexReport Run(
        PhotoFolder folder, string indexPath, FeatureExtractor extractor, PhotoIndexOptions options, CommandContext context)
    {
        options = options with { Threads = context.Threads };
        PhotoIndexReport report = PhotoIndexer.Update(folder, indexPath, extractor, options, context.Progress, context.Cancellation);
        SkipNotice.Warn(context, report.Skipped);
        Array.ForEach([.. report.TrainingWarnings], context.Warn);
        return report;
    }

    public static void Tell(PhotoIndexReport report, string indexPath, bool ownModel, CommandContext context)
    {
        context.Note($"{(report.Replaced ? "rebuilt" : "wrote")} {indexPath}: {report.Count} photos; "
            + $"{report.Added} new, {report.Changed} changed, {report.Removed} removed, {report.Skipped.Count} skipped"
            + (report.Moved > 0 ? $", {report.Moved} moved" : ""));
        if (report.Roots.Count > 1)
        {
            context.Note($"it follows {Quote.Printable(string.Join(", ", report.Roots))}");
        }

        foreach ((string path, int count, string reason) in report.Away)
        {
            context.Warn($"{Quote.Printable(path)} {reason}, so {count} photos are away; "
                + (report.Replaced ? "the new index lacks them" : "they stay in the index until a run with --prune"));
        }

        if (report.FormerIndexPath is { } copy)
        {
            string cause = report.Away.Count > 0 ? "had photos that are away" : "was an index of something else";
            context.Warn($"{indexPath} {cause}; the old file is now {copy}");
        }

        if (IndexDraft.HasIndex(indexPath))
        {
            context.Warn($"{indexPath}.partial holds an interrupted rebuild; repeat that command to finish it, or delete the folder");
        }

        if (report.HasOutgrownModel)
        {
            context.Warn($"the collection has outgrown its model, which was trained on {report.TrainingPhotos} photos; "
                + (ownModel ? "run again with --retrain for better results" : "train one on more for better results"));
        }
    }
}
