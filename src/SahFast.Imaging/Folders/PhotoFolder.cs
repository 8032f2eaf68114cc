namespace SahFast.Imaging.Folders;

/// <summary>The photos below a folder, in the order of their names.</summary>
internal sealed record PhotoFolder(string Root, IReadOnlyList<PhotoFile> Photos, IReadOnlyList<SkippedPhoto> Unlisted)
{
    /// <summary>Whether this is one job's share of a listing, so that each photo's id must be its position.</summary>
    public bool IsShard { get; init; }

    /// <summary>Whether one photo was named, and not its folder.</summary>
    public bool IsOneFile { get; private init; }

    /// <exception cref="InvalidDataException">The folder holds no photo.</exception>
    public static PhotoFolder Scan(string folder, CancellationToken cancellation = default) =>
        !Directory.Exists(folder)
            ? throw new DirectoryNotFoundException(File.Exists(folder) ? $"{folder}: is a file, not a folder" : $"{folder}: no such folder")
        : List(folder, cancellation) is { Photos.Count: > 0 } listing ? listing
        : throw new InvalidDataException($"{folder}: holds no photos (.jpg, .jpeg, .png, .webp, .gif or .bmp)");

    /// <summary>The photos, if any, of a folder that exists.</summary>
    public static PhotoFolder List(string folder, CancellationToken cancellation)
    {
        string root = FullPath(folder);
        var walk = new FolderWalk(root, cancellation);
        IEnumerable<string> names = walk.Names().Order(StringComparer.Ordinal);
        return new PhotoFolder(
            root, [.. names.Select((name, position) => new PhotoFile(name, Path.Combine(root, name), position))], walk.Unlisted);
    }

    public static PhotoFolder OfFile(string path) =>
        new(Path.GetDirectoryName(FullPath(path))!, [new PhotoFile(Path.GetFileName(path), path, 0)], []) { IsOneFile = true };

    /// <summary>At most <paramref name="count"/> of the photos, chosen at random.</summary>
    public PhotoFolder Sample(int count, long seed) =>
        this with { Photos = [.. new SeededRandom(seed).Sample(Photos.Count, count).Select(position => Photos[position])] };

    /// <summary>The photos that do not lie below <paramref name="folder"/>, or all of them where all do.</summary>
    public PhotoFolder Without(string folder)
    {
        string prefix = FullPath(folder) + Path.DirectorySeparatorChar;
        PhotoFile[] others = [.. Photos.Where(photo => !photo.Path.StartsWith(prefix, StringComparison.Ordinal))];
        return others.Length > 0 ? this with { Photos = others } : this;
    }

    private static string FullPath(string folder) => Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));
}
