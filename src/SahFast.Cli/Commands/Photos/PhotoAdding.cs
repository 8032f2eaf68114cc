using SahFast.Cli.Inputs;
using SahFast.Imaging;
using SahFast.Imaging.Folders;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>The part of <c>add</c> that gives an index of photos further folders.</summary>
internal static class PhotoAdding
{
    public static void Add(PhotoInput photos, HashIndex index, CommandContext context)
    {
        PhotoRun run = photos.Start(context, index.Model);
        var options = new PhotoIndexOptions { OnlyAdds = true };
        var plan = new LibraryPlan(photos.Folder, index, options, context.Cancellation);
        PhotoIndexReport report = new IndexUpdate(index, plan, run).Add(photos.Folder);
        SkipNotice.Warn(context, report.Skipped);
    }
}
