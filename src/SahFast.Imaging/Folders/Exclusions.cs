using System.IO.Enumeration;

namespace SahFast.Imaging.Folders;

/// <summary>What a walk passes over: hidden names, bins, thumbnails and snapshots, and whatever matches the user's patterns.</summary>
internal sealed class Exclusions(IEnumerable<string> patterns)
{
    /// <summary>The file that marks a folder of cleared copies, which is passed over below a root.</summary>
    public const string MoveRecordName = "sahfast-moves.jsonl";

    private static readonly HashSet<string> Housekeeping = new(StringComparer.OrdinalIgnoreCase)
    {
        "$RECYCLE.BIN", "RECYCLER", "System Volume Information", "lost+found", "Network Trash Folder",
        "@eaDir", "#recycle", "#snapshot", "@Recycle", "@Recently-Snapshot", "@__thumb", "@Transcode", "__MACOSX",
    };

    private readonly string[][] _patterns = [.. patterns.Where(pattern => pattern.Length > 0).Select(Parse)];

    public static bool IsHousekeeping(string name) => name.StartsWith('.') || Housekeeping.Contains(name);

    /// <summary>Whether the file or folder at a full path, which lies below <paramref name="root"/>, is passed over.</summary>
    public bool Cover(string root, string path) => IsHousekeeping(Path.GetFileName(path))
        || Array.Exists(_patterns, pattern => Matches(pattern, Names(path[root.Length..])) || MatchesInFull(pattern, path));

    // A pattern matches at any depth, unless it starts with a slash, which leaves an empty first name.
    private static string[] Parse(string pattern) =>
        [pattern.StartsWith('/') || pattern.StartsWith("./", StringComparison.Ordinal) ? "" : "**", .. Names(pattern)];

    private static string[] Names(string path) =>
        [.. path.Split(['/', Path.DirectorySeparatorChar]).Where(name => name is not ("" or "."))];

    private static bool MatchesInFull(string[] pattern, string path) => pattern[0] == "" && Matches(pattern, Names(path));

    private static bool Matches(ReadOnlySpan<string> pattern, ReadOnlySpan<string> names) => pattern switch
    {
        [] => names.IsEmpty,
        ["", .. var rest] => Matches(rest, names),
        ["**", .. var rest] => Matches(rest, names) || (!names.IsEmpty && Matches(pattern, names[1..])),
        [var first, .. var rest] =>
            !names.IsEmpty && FileSystemName.MatchesSimpleExpression(first, names[0]) && Matches(rest, names[1..]),
    };
}
