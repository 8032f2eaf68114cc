using SahFast.Imaging.Decoding;

namespace SahFast.Imaging.Folders;

/// <summary>
/// Lists the photos below some roots, each once. Links are followed last, so a file that is also reached without one keeps its own name.
/// </summary>
internal sealed class FolderWalk(IReadOnlyList<string> roots, Exclusions exclusions, CancellationToken cancellation)
{
    // With the length and time, since some network file systems give one number to several files.
    private readonly HashSet<(FileIdentity, long Length, long Ticks)> _files = [];
    private readonly HashSet<FileIdentity> _folders = [];
    private readonly Queue<(int Root, string Path)> _links = [];

    /// <summary>Each photo, with the number of its root. It has no status if it is a link to nothing, or may not be looked at.</summary>
    public List<(int Root, string Path, FileStatus? Status)> Photos { get; } = [];

    /// <summary>The folders that could not be listed.</summary>
    public List<string> Unlisted { get; } = [];

    /// <summary>The folders at which another file system begins.</summary>
    public List<string> Mounts { get; } = [];

    public void Run()
    {
        foreach ((int number, string root) in roots.Index())
        {
            if (Files.TryStatus(root) is { } status)
            {
                Visit(number, root, status, Files.TryStatus(Path.GetDirectoryName(root) ?? root) ?? status);
            }
        }

        // A link back up would take in all that lies beside a root.
        foreach (string root in roots)
        {
            HashSet<FileIdentity> above = [];
            for (string path = Path.Join(root, ".."); Files.TryStatus(path) is { } up && above.Add(up.Identity);)
            {
                path = Path.Join(path, "..");
            }

            _folders.UnionWith(above);
        }

        while (_links.TryDequeue(out (int Root, string Path) link))
        {
            FileStatus? target = Files.TryStatus(link.Path);
            Visit(link.Root, link.Path, target, target ?? default);
        }
    }

    private static bool IsPicture(string path) =>
        Path.HasExtension(path) ? PhotoFormats.HasPhotoExtension(path) : PhotoFormats.HasPhotoContent(path);

    private void Visit(int root, string path, FileStatus? status, FileStatus parent)
    {
        if (status is { IsFolder: true } folder)
        {
            if (_folders.Add(folder.Identity))
            {
                VisitFolder(root, path, folder, parent);
            }
        }
        else if ((path == roots[root] || IsPicture(path))
            && (status is not { } file || _files.Add((file.Identity, file.Length, file.WrittenTicks))))
        {
            Photos.Add((root, path, status));
        }
    }

    private void VisitFolder(int root, string folder, FileStatus status, FileStatus parent)
    {
        cancellation.ThrowIfCancellationRequested();
        if (status.Identity.Device != parent.Identity.Device)
        {
            Mounts.Add(folder);
        }

        if (Files.TryList(folder) is not { } names)
        {
            Unlisted.Add(folder);
            return;
        }

        if (folder != roots[root] && names.Contains(Exclusions.MoveRecordName))
        {
            return;
        }

        foreach (string path in names.Order(StringComparer.Ordinal).Select(name => Path.Join(folder, name)))
        {
            if (exclusions.Cover(roots[root], path))
            {
                continue;
            }

            FileStatus? entry = Files.TryStatus(path, followLink: false);
            if (entry is { IsLink: true })
            {
                _links.Enqueue((root, path));
            }
            else if (entry is null && !PhotoFormats.HasPhotoExtension(path))
            {
                // Such as the mount point of a server that is down.
                Unlisted.Add(path);
            }
            else
            {
                Visit(root, path, entry, status);
            }
        }
    }
}
