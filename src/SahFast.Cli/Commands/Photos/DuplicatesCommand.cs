using System.CommandLine;
using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Imaging;
using SahFast.Imaging.Duplicates;
using SahFast.Imaging.Folders;
using SahFast.Search;

namespace SahFast.Cli.Commands;

internal sealed class DuplicatesCommand : Subcommand
{
    private readonly Argument<string[]> _inputs = Parameters.Paths(
        "INDEX|FOLDER", "An index of photos, or folders, or both. Folders are indexed for this run only.");
    private readonly Option<string?> _alreadyIn = Parameters.Text(
        "--already-in", "INDEX|FOLDER", "List only the other photos that have a copy here.");
    private readonly Option<double?> _similarity = Parameters.Number(
        "--similarity", "S", $"How alike two copies must be, up to 1. Default: {PhotoDuplicates.DefaultSimilarity}.", allowZero: false);

    private readonly Option<string[]> _prefer = Parameters.Repeatable("--prefer", "FOLDER", "Put a copy in this folder first.");
    private readonly Option<bool> _similar = Parameters.Flag("--similar", "List similar shots, such as bursts, and not copies.");
    private readonly Option<bool> _json = Parameters.Flag("--json", "Print one line of JSON a group, or a move.");
    private readonly Option<string?> _html = Parameters.Text("--html", "FILE", "Also write a page on which to choose what to keep.");
    private readonly DuplicatesMoving _moving = new();
    private readonly PhotoOptions _photos = new();
    private readonly VectorDuplicates _vectors;
    private InvalidDataException? _nothingReadable;

    public DuplicatesCommand()
        : base(
            "duplicates",
            "List groups of photos or embeddings that are copies of one another, the original photo first. Nothing is deleted.",
            "sahfast duplicates pictures.sahx --html duplicates.html",
            "sahfast duplicates photos --move-to cleared --dry-run",
            "sahfast duplicates embeddings.sahx --similarity 0.98",
            "sahfast duplicates more-photos --already-in photos")
    {
        Add(_inputs);
        _vectors = new VectorDuplicates(_similarity, _json);
        Array.ForEach([_alreadyIn, _similarity, .. _vectors.Options, _prefer, _similar, _json, _html, .. _moving.Options], Add);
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
        string? destination = _moving.Destination(context);
        if (_moving.ReplacesSearch(context))
        {
            context.Refuse("goes with a search", [_alreadyIn, _similarity, _prefer, _similar, _html, _photos.Exclude, .. _photos.Options]);
            if (given.Length > 0)
            {
                context.Note($"the files to move are listed already, so {Quote.Printable(given[0])} is not searched");
            }

            _moving.RunWithoutSearch(context, context.Get(_json));
            return;
        }

        if (given.Length == 0)
        {
            throw new UsageException("give an index of photos or a folder; see 'sahfast duplicates --help'");
        }

        context.Refuse("does not go with --move-to", destination is null ? [] : [_similar]);
        Array.ForEach(context.Get(_prefer) ?? [], PhotoFolder.RequireExists);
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

        string[] roots = [.. PhotoLibrary.Of(stored)?.Roots ?? [], .. folders.Select(FileNames.Full)];
        if (destination is not null && roots.FirstOrDefault(root => PhotoLibrary.ReallyHolds(destination, root)) is { } inside)
        {
            throw new UsageException($"--move-to names a folder that holds the photos of {inside}");
        }

        PhotoFolder? listing = folders.Length > 0 ? PhotoFolder.Scan(folders, _photos.Excluded(context), context.Cancellation) : null;
        using HashIndex? extended = listing is null ? null : IndexFolders(listing, folders[0], indexes, scratch["index"], context);
        HashIndex? index = extended ?? stored;
        PhotoFile[] unindexed = Unindexed(index, stored is null ? listing : null, context);
        KnownPhotos? knownPhotos = known is null ? null : new KnownPhotos(known, folders, index, stored, unindexed);
        var search = new DuplicateSearch(new Workers(context.Threads, context.Cancellation), context.Progress)
        {
            Similarity = (float?)context.Get(_similarity),
            IsKnown = knownPhotos is null ? null : knownPhotos.Holds,
            Preferred = [.. (context.Get(_prefer) ?? []).Select(FileNames.Full)],
            Unindexed = unindexed,
            Ignored = destination,
        };
        PhotoDuplicates found = Failures.Blame(subject, () => search.Run(index));
        if (_nothingReadable is not null && found.Copies.Count == 0)
        {
            throw _nothingReadable;
        }

        Report(found, new DuplicatesOutput(found, roots, knownPhotos), index?.Count ?? 0, destination, context);
    }

    private static bool IsFolder(string path) => Files.TryStatus(FileNames.Full(path)) is { IsFolder: true };

    private static PhotoFile[] Unindexed(HashIndex? index, PhotoFolder? listing, CommandContext context)
    {
        PhotoLibrary? library = PhotoLibrary.Of(index);
        HashSet<string?> indexed = index is null ? [] : [.. index.Items.Select(library!.PathOf)];
        return [.. (listing ?? PhotoFolder.List(library!, context.Cancellation)).Photos.Where(photo => !indexed.Contains(photo.Path))];
    }

    // Files that cannot be indexed may still be identical, so that error waits.
    private HashIndex? IndexFolders(PhotoFolder listing, string subject, string[] indexes, string scratchPath, CommandContext context)
    {
        HashIndex? copy = null;
        try
        {
            if (indexes is not [var stored])
            {
                FolderIndexing.Run(listing, scratchPath, _photos.Extractor(context, null), new(), context);
                return HashIndex.Open(scratchPath);
            }

            using (FileStream source = Files.OpenRead(FileNames.Full(stored)), target = File.Create(scratchPath))
            {
                source.CopyTo(target);
            }

            copy = context.Own(HashIndex.OpenForWriting(scratchPath));
            PhotoAdding.Add(new PhotoInput(subject, listing, _photos), copy, context);
        }
        catch (InvalidDataException exception) when (PhotoRun.IsNothingReadable(exception))
        {
            _nothingReadable = exception;
        }

        return copy;
    }

    private void Report(PhotoDuplicates found, DuplicatesOutput output, long indexed, string? destination, CommandContext context)
    {
        SkipNotice.Warn(context, found.Skipped);
        if (_nothingReadable is not null)
        {
            context.Warn(Quote.Printable(_nothingReadable.Message));
        }

        if (destination is null)
        {
            output.Print(context, context.Get(_json), context.Get(_similar));
        }

        string summary = output.Summary(indexed);
        context.Note(summary + (found.Similar.Count > 0 ? $"; --similar lists {found.Similar.Count} groups of similar shots" : ""));
        if (context.Get(_html) is { } pagePath)
        {
            output.SavePage(pagePath, summary, context);
        }

        if (destination is not null)
        {
            foreach (PhotoCopy first in found.Copies.Select(group => group[0]).Where(first => first.Doubt is not null))
            {
                context.Note(Quote.Printable($"left the group of {first.Photo.Name} alone: {first.Doubt}"));
            }

            _moving.Move(output.Moves, destination, context, context.Get(_json));
        }
    }
}
