using SahFast.Imaging.Decoding;

namespace SahFast.Imaging.Folders;

/// <summary>
/// Lists the photos below a folder, each once. Links are followed last, so a file that is also reached without one keeps its own name.
/// Names that start with a dot are passed over: they hold thumbnails, bins and resource forks.
/// </summary>
internal sealed class FolderWalk(string root, CancellationToken cancellation)
{
    private const int MaxLinks = 40;

    private static readonly EnumerationOptions Everything = new() { AttributesToSkip = 0, IgnoreInaccessible = false };

    private readonly HashSet<string> _visited = [];
    private readonly Queue<string> _links = [];

    /// <summary>The folders that could not be listed, known once <see cref="Names"/> has been read.</summary>
    public List<SkippedPhoto> Unlisted { get; } = [];

    public IEnumerable<string> Names()
    {
        string realRoot = RealPath(root) ?? root;

        // A link back up would take in all that lies beside the folder.
        for (string? above = Path.GetDirectoryName(realRoot); above is not null; above = Path.GetDirectoryName(above))
        {
            _visited.Add(above);
        }

        return Visit("", realRoot, isFolder: true).Concat(FollowLinks());
    }

    /// <summary>The path with every link in it resolved, or null where links lead in a circle.</summary>
    private static string? RealPath(string path, int links = 0)
    {
        if (Path.GetDirectoryName(path) is not { } parent)
        {
            return path;
        }

        if (links > MaxLinks || RealPath(parent, links) is not { } realParent)
        {
            return null;
        }

        string entry = Path.Combine(realParent, Path.GetFileName(path));
        return new FileInfo(entry).LinkTarget is { } target
            ? RealPath(Path.TrimEndingDirectorySeparator(Path.GetFullPath(target, realParent)), links + 1)
            : entry;
    }

    private IEnumerable<string> FollowLinks()
    {
        while (_links.TryDequeue(out string? name))
        {
            string link = Path.Combine(root, name);
            foreach (string found in Visit(name, RealPath(link) ?? link, Directory.Exists(link)))
            {
                yield return found;
            }
        }
    }

    private IEnumerable<string> Visit(string name, string realPath, bool isFolder) =>
        isFolder ? (_visited.Add(realPath) ? VisitFolder(name, realPath) : [])
        : PhotoFormats.HasPhotoExtension(name) && _visited.Add(realPath) ? [name]
        : [];

    private IEnumerable<string> VisitFolder(string folder, string realPath)
    {
        cancellation.ThrowIfCancellationRequested();
        foreach (FileSystemInfo entry in List(folder, realPath))
        {
            string name = folder.Length == 0 ? entry.Name : $"{folder}/{entry.Name}";
            if (entry.LinkTarget is not null)
            {
                _links.Enqueue(name);
                continue;
            }

            foreach (string found in Visit(name, entry.FullName, entry is DirectoryInfo))
            {
                yield return found;
            }
        }
    }

    private FileSystemInfo[] List(string folder, string realPath)
    {
        try
        {
            IEnumerable<FileSystemInfo> entries = new DirectoryInfo(realPath).EnumerateFileSystemInfos("*", Everything);
            return [.. entries.Where(entry => !entry.Name.StartsWith('.')).OrderBy(entry => entry.Name, StringComparer.Ordinal)];
        }
        catch (Exception exception) when (folder.Length > 0 && exception is IOException or UnauthorizedAccessException)
        {
            Unlisted.Add(new SkippedPhoto(folder + "/", "this folder cannot be listed"));
            return [];
        }
    }
}
