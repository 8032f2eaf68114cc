using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Imaging;
using SahFast.Imaging.Folders;
using SahFast.Search;
using SahFast.Storage;

namespace SahFast.Cli.Commands;

internal sealed class DuplicatesCommand : Subcommand
{
    private readonly Argument<string[]> _inputs = Parameters.Paths(
        "INDEX|FOLDER", "An index of photos, or folders, or both. Folders are indexed for this run only.");
    private readonly Option<string?> _alreadyIn = Parameters.Text(
        "--already-in", "INDEX|FOLDER", "List only the other photos that have a copy here.");
    private readonly Option<double?> _similarity = Parameters.Number(
        "--similarity", "S", $"How alike two copies must be, up to 1. Default: {PhotoDuplicates.DefaultSimilarity}.", allowZero: false);

    private readonly Option<bool> _json = Parameters.Flag("--json", "Print one line of JSON a group.");
    private readonly Option<string?> _html = Parameters.Text("--html", "FILE", "Also write the groups as one page of thumbnails.");
    private readonly PhotoOptions _photos = new();
    private readonly VectorDuplicates _vectors;

    public DuplicatesCommand()
        : base(
            "duplicates",
            "List groups of photos or embeddings that are near-copies of one another, the best photo first. Nothing is deleted.",
            "sahfast duplicates pictures.sahx --html duplicates.html",
            "sahfast duplicates photos --json",
            "sahfast duplicates embeddings.sahx --similarity 0.98",
            "sahfast duplicates more-photos --already-in photos")
    {
        Add(_inputs);
        _vectors = new VectorDuplicates(_similarity, _json);
        Array.ForEach<Option>([_alreadyIn, _similarity, .. _vectors.Options, _json, _html], Add);
        _photos.AddTo(this);
    }

    public override void Run(CommandContext context)
    {
        if (_vectors.TryRun(this, context.Get(_inputs), context))
        {
            return;
        }

        string? known = context.Get(_alreadyIn);
        string[] given = context.Get(_inputs);
        string[] paths = [.. (known is null ? given : given.Prepend(known)).DistinctBy(FileNames.Full)];
        context.Refuse("cannot be above 1", context.Get(_similarity) > 1 ? [_similarity] : []);
        OutputFile.CheckAll([context.Get(_html)], paths);
        string[] folders = [.. paths.Where(IsFolder)];
        string[] indexes = [.. paths.Except(folders)];
        if (indexes.Length > 1)
        {
            Array.ForEach(indexes, PhotoFolder.RequireExists);
            throw new UsageException($"neither {indexes[0]} nor {indexes[1]} is a folder, and only one index can be given");
        }

        using var scratch = new ScratchFolder();
        using HashIndex? stored = indexes is [var path] ? StoredFile.OpenIndex(path) : null;
        context.Refuse("goes with a folder, not an index", stored is null ? [] : _photos.Options);
        context.Refuse("goes with a folder, not an index", folders.Length > 0 ? [] : [_photos.Exclude]);
        string subject = indexes.FirstOrDefault(paths[0]);
        if (stored is not null)
        {
            Failures.Blame(subject, () => PhotoDuplicates.LibraryOf(stored));
        }

        using HashIndex? extended = folders.Length > 0 ? IndexFolders(folders, indexes, scratch["index"], context) : null;
        HashIndex index = extended ?? stored!;
        Report(index, subject, known is null ? null : KnownIds(known, folders, index, stored), context);
    }

    private static bool IsFolder(string path) => Files.TryStatus(FileNames.Full(path)) is { IsFolder: true };

    // By name or by real place, since the index and the user may each have come through a link.
    private static bool Holds(string folder, string path) => PhotoLibrary.Holds(FileNames.Full(folder), path)
        || PhotoLibrary.Holds(SystemPath.Resolve(folder), SystemPath.Resolve(path));

    private static HashSet<long> KnownIds(string known, string[] folders, HashIndex index, HashIndex? stored)
    {
        // A folder that is named by itself is asked about, even if it lies within the known folder or index.
        PhotoLibrary library = PhotoDuplicates.LibraryOf(index);
        bool isFolder = IsFolder(known);
        string[] asked = [.. folders.Where(folder => !isFolder || !Holds(folder, FileNames.Full(known)))];
        bool IsKnown(IndexItem item) => library.PathOf(item) is { } path
            && (isFolder ? Holds(known, path) : stored!.Contains(item.Id))
            && !asked.Any(folder => Holds(folder, path));

        HashSet<long> ids = [.. index.Items.Where(IsKnown).Select(item => item.Id)];
        return ids.Count > 0 && ids.Count < index.Count ? ids
            : throw new UsageException($"{(ids.Count == 0 ? "none" : "all")} of the photos are in {known}, so there is nothing to compare");
    }

    private HashIndex IndexFolders(string[] folders, string[] indexes, string scratchPath, CommandContext context)
    {
        PhotoFolder listing = PhotoFolder.Scan(folders, _photos.Excluded(context), context.Cancellation);
        if (indexes is not [var stored])
        {
            FolderIndexing.Run(listing, scratchPath, _photos.Extractor(context, null), new(), context);
            return HashIndex.Open(scratchPath);
        }

        using (FileStream source = Files.OpenRead(FileNames.Full(stored)), target = File.Create(scratchPath))
        {
            source.CopyTo(target);
        }

        HashIndex copy = context.Own(HashIndex.OpenForWriting(scratchPath));
        PhotoAdding.Add(new PhotoInput(folders[0], listing, _photos), copy, context);
        return copy;
    }

    private void Report(HashIndex index, string subject, HashSet<long>? known, CommandContext context)
    {
        var similarity = (float?)context.Get(_similarity);
        PhotoDuplicates found = Failures.Blame(subject, () => known is null
            ? PhotoDuplicates.Find(index, similarity, context.Threads, context.Progress, context.Cancellation)
            : PhotoDuplicates.FindAlreadyKnown(index, known.Contains, similarity, context.Threads, context.Progress, context.Cancellation));
        SkipNotice.Warn(context, found.Skipped);
        var output = new DuplicatesOutput(found.Copies, index, known, context.Get(_alreadyIn));
        if (context.Get(_json))
        {
            output.PrintJson(context);
        }
        else
        {
            output.PrintText(context.Output);
        }

        context.Note(output.Summary);
        if (context.Get(_html) is { } pagePath)
        {
            output.SavePage(pagePath, context);
        }
    }
}
