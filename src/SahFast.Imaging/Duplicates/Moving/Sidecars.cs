using SahFast.Imaging.Decoding;
using SahFast.Imaging.Folders;

namespace SahFast.Imaging.Duplicates;

/// <summary>Finds the files in which editors and services keep a photo's edits and tags. Each folder is listed once.</summary>
internal sealed class Sidecars
{
    private static readonly string[] Endings =
        [".xmp", ".aae", ".json", ".supplemental-metadata.json", ".pp3", ".dop", ".on1", ".cos", ".arp", ".acr", ".thm"];

    private static readonly string[] Videos = [".mov", ".mp4"];

    // By all that precedes a name's first dot, in either case.
    private readonly Dictionary<string, ILookup<string, string>> _folders = [];
    private readonly HashSet<string> _gone = [];

    /// <summary>Those named after the whole of a photo's name, and those named after its stem unless another shares it.</summary>
    public string[] Of(string photo)
    {
        string folder = Path.GetDirectoryName(photo)!, name = Path.GetFileName(photo), stem = Path.GetFileNameWithoutExtension(name);
        if (!_folders.TryGetValue(folder, out ILookup<string, string>? names))
        {
            names = _folders[folder] = (Files.TryList(folder) ?? []).ToLookup(Key, StringComparer.OrdinalIgnoreCase);
        }

        string[] related = [.. names[Key(name)].Where(other => other != name && !_gone.Contains(Path.Join(folder, other)))];
        bool sharesStem = related.Any(other => Path.GetFileNameWithoutExtension(other).Equals(stem, StringComparison.OrdinalIgnoreCase)
            && (PhotoFormats.HasPhotoExtension(other) || Videos.Contains(Path.GetExtension(other), StringComparer.OrdinalIgnoreCase)));
        return
        [
            .. related.Where(other => other == "._" + name || Extends(other, name) || (!sharesStem && Extends(other, stem)))
                .Order(StringComparer.Ordinal).Select(other => Path.Join(folder, other))
                .Where(path => Files.TryStatus(path, followLink: false) is { IsFolder: false, IsLink: false }),
        ];
    }

    /// <summary>Notes that a file has been moved, or would have been.</summary>
    public void Forget(string path) => _gone.Add(path);

    private static string Key(string name) => (name.StartsWith("._", StringComparison.Ordinal) ? name[2..] : name).Split('.')[0];

    private static bool Extends(string name, string start) =>
        name.StartsWith(start, StringComparison.Ordinal) && Endings.Contains(name[start.Length..], StringComparer.OrdinalIgnoreCase);
}
