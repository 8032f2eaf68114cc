using SahFast.Search;
using SahFast.Storage;

namespace SahFast.Imaging.Folders;

/// <summary>Where the photos of an index lie, as its properties record it. All paths are full.</summary>
/// <param name="Folder">Photos below it are named by their paths from there, and all others by their full paths.</param>
internal sealed record PhotoLibrary(string Folder)
{
    private const string RootKey = "photos.root";
    private const string MountKey = "photos.mount";
    private const string ExcludeKey = "photos.exclude";

    /// <summary>The folders, and the photos that were named by themselves.</summary>
    public IReadOnlyList<string> Roots { get; init; } = [Folder];

    /// <summary>The folders at which another file system began.</summary>
    public IReadOnlyList<string> Mounts { get; init; } = [];

    /// <summary>The patterns of what is passed over.</summary>
    public IReadOnlyList<string> Exclude { get; init; } = [];

    /// <summary>Null for an index of anything but folders of photos.</summary>
    public static PhotoLibrary? Of(HashIndex? index) => index?.Properties.GetValueOrDefault(IndexRecipe.FolderKey) is not { } folder
        ? null
        : new PhotoLibrary(folder)
        {
            Roots = ReadList(index, RootKey) is { Length: > 0 } roots ? roots : [folder],
            Mounts = ReadList(index, MountKey),
            Exclude = ReadList(index, ExcludeKey),
        };

    /// <summary>Whether a path is that of the folder, or lies below it.</summary>
    public static bool Holds(string folder, string path) => path.StartsWith(folder, StringComparison.Ordinal)
        && (path.Length == folder.Length || Path.EndsInDirectorySeparator(folder) || path[folder.Length] == Path.DirectorySeparatorChar);

    /// <summary>As <see cref="Holds"/>, by name or by real place, since either path may lead through a link.</summary>
    public static bool ReallyHolds(string folder, string path) =>
        Holds(folder, path) || Holds(SystemPath.Resolve(folder), SystemPath.Resolve(path));

    public string NameOf(string path) => path != Folder && Holds(Folder, path)
        ? path[Folder.Length..].Replace(Path.DirectorySeparatorChar, '/').TrimStart('/')
        : path;

    public string PathOf(string name) => Path.Combine(Folder, name.Replace('/', Path.DirectorySeparatorChar));

    /// <summary>Null for an item that came from no known file.</summary>
    public string? PathOf(IndexItem item) =>
        item.Name is { } name && (item.Stamp != PhotoStamp.None || Path.IsPathRooted(name)) ? PathOf(name) : null;

    /// <summary>The deepest root that holds a path, if any does.</summary>
    public string? RootOf(string path) => Roots.Where(root => Holds(root, path)).MaxBy(root => root.Length);

    public void RecordIn(HashIndex index)
    {
        index.SetProperty(IndexRecipe.FolderKey, Folder);
        WriteList(index, RootKey, Roots.SequenceEqual([Folder]) ? [] : Roots);
        WriteList(index, MountKey, Mounts);
        WriteList(index, ExcludeKey, Exclude);
    }

    private static string[] ReadList(HashIndex index, string key) =>
    [
        .. Enumerable.Range(0, index.Properties.Count).Select(number => index.Properties.GetValueOrDefault($"{key}.{number}"))
            .OfType<string>(),
    ];

    private static void WriteList(HashIndex index, string key, IReadOnlyList<string> values)
    {
        int count = Math.Max(values.Count, ReadList(index, key).Length);
        for (int number = 0; number < count; number++)
        {
            index.SetProperty($"{key}.{number}", values.ElementAtOrDefault(number));
        }
    }
}
