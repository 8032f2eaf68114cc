namespace SahFast.Imaging.Folders;

/// <summary>The photos below one or more roots, in the order of the roots and then of their names.</summary>
/// <param name="Root">The folder to which names are relative.</param>
/// <param name="Photos">The photos.</param>
/// <param name="Unlisted">The folders that could not be listed.</param>
internal sealed record PhotoFolder(string Root, IReadOnlyList<PhotoFile> Photos, IReadOnlyList<SkippedPhoto> Unlisted)
{
    /// <summary>What was walked, and the mounts that were met.</summary>
    public PhotoLibrary Library { get; private init; } = new(Root);

    public IReadOnlyList<string> Roots => Library.Roots;

    /// <summary>"I/N" if this is one job's share of a listing, so that each photo's id must be its position.</summary>
    public string? Shard { get; init; }

    public bool IsShard => Shard is not null;

    /// <summary>Whether this stands for a user's library, and is not a sample or a set of photos made for one run.</summary>
    public bool IsLibrary { get; private init; }

    /// <summary>Whether one photo was named, and not its folder.</summary>
    public bool IsOneFile { get; private init; }

    /// <exception cref="InvalidDataException">The folder holds no photo.</exception>
    public static PhotoFolder Scan(string folder, IReadOnlyList<string>? exclude = null, CancellationToken cancellation = default) =>
        Files.TryStatus(FileNames.Full(folder)) is { IsFolder: false }
            ? throw new DirectoryNotFoundException($"{folder}: is a file, not a folder")
            : Scan([folder], exclude, cancellation);

    /// <summary>The photos of several folders or files, which must all be there.</summary>
    /// <exception cref="InvalidDataException">They hold no photo.</exception>
    public static PhotoFolder Scan(string[] paths, IReadOnlyList<string>? exclude = null, CancellationToken cancellation = default)
    {
        Array.ForEach(paths, RequireExists);
        return List(paths, exclude ?? [], cancellation).RequirePhotos(string.Join(", ", paths));
    }

    /// <summary>The photos, if any, of those of the paths that are there.</summary>
    public static PhotoFolder List(IEnumerable<string> paths, IReadOnlyList<string> exclude, CancellationToken cancellation)
    {
        string[] roots = [.. paths.Select(FileNames.Full).Distinct()];
        string folder = Files.TryStatus(roots[0]) is { IsFolder: false } ? Path.GetDirectoryName(roots[0])! : roots[0];
        return List(new PhotoLibrary(folder) { Roots = roots, Exclude = [.. exclude.Where(pattern => pattern.Length > 0)] }, cancellation);
    }

    public static PhotoFolder List(PhotoLibrary library, CancellationToken cancellation)
    {
        var walk = new FolderWalk(library.Roots, new Exclusions(library.Exclude), cancellation);
        walk.Run();
        PhotoFile[] photos =
        [
            .. walk.Photos.OrderBy(photo => photo.Root).ThenBy(photo => library.NameOf(photo.Path), StringComparer.Ordinal)
                .Select((photo, position) => new PhotoFile(library.NameOf(photo.Path), photo.Path, position, photo.Status)),
        ];
        SkippedPhoto[] unlisted =
            [.. walk.Unlisted.Select(folder => new SkippedPhoto(library.NameOf(folder) + "/", "this folder cannot be listed"))];
        return new PhotoFolder(library.Folder, photos, unlisted) { Library = library with { Mounts = walk.Mounts }, IsLibrary = true };
    }

    public static PhotoFolder OfFile(string path)
    {
        string full = FileNames.Full(path);
        string folder = Path.GetDirectoryName(full)!;

        // Errors name the file as the user did, unless that is not the way to open it.
        var photo = new PhotoFile(Path.GetFileName(full), Files.TryStatus(path) == Files.TryStatus(full) ? path : full, 0);
        return new PhotoFolder(folder, [photo], []) { Library = new(folder) { Roots = [full] }, IsLibrary = true, IsOneFile = true };
    }

    public static void RequireExists(string path)
    {
        if (Files.TryStatus(FileNames.Full(path)) is null)
        {
            throw new DirectoryNotFoundException($"{path}: no such {(Decoding.PhotoFormats.HasPhotoExtension(path) ? "file" : "folder")}");
        }
    }

    public PhotoFolder RequirePhotos(string subject) => Photos.Count > 0 ? this : throw new InvalidDataException(
        Unlisted is [var first, ..] ? $"{first.Name}: {first.Reason}" : $"{subject}: holds no photos");

    /// <summary>At most <paramref name="count"/> of the photos, chosen at random.</summary>
    public PhotoFolder Sample(int count, long seed) => this with
    {
        Photos = [.. new SeededRandom(seed).Sample(Photos.Count, count).Select(position => Photos[position])],
        IsLibrary = false,
    };

    /// <summary>The photos that do not lie below <paramref name="folder"/>, or all of them where all do.</summary>
    public PhotoFolder Without(string folder)
    {
        string full = FileNames.Full(folder);
        PhotoFile[] others = [.. Photos.Where(photo => !PhotoLibrary.Holds(full, photo.Path))];
        return others.Length > 0 ? this with { Photos = others } : this;
    }
}
