using System.Globalization;
using System.Text.Json;
using SahFast.Imaging.Folders;

namespace SahFast.Imaging.Duplicates;

/// <summary>A file, and what it held when it was compared.</summary>
/// <param name="Path">Its full path.</param>
/// <param name="Place">Its path below the folder that it would be moved to.</param>
/// <param name="Bytes">Its length.</param>
/// <param name="Checksum">Of its bytes.</param>
internal sealed record ComparedFile(string Path, string Place, long Bytes, UInt128 Checksum)
{
    public string ChecksumText => Checksum.ToString("x32", CultureInfo.InvariantCulture);

    /// <summary>Whether a path from a user's file stays below the folder that it is joined to.</summary>
    public static bool IsPlace(string place) => !System.IO.Path.IsPathRooted(place)
        && place.Split('/', System.IO.Path.DirectorySeparatorChar).All(name => name is not ("" or "." or ".."));
}

/// <summary>Copies to be moved away, as long as those to be kept are still there.</summary>
internal sealed record MoveGroup(ComparedFile[] Kept, ComparedFile[] Moved)
{
    /// <summary>Whether a copy stays unless the user says otherwise. A group with a doubt stays whole.</summary>
    public static bool IsKept(IReadOnlyList<PhotoCopy> group, PhotoCopy copy) =>
        copy == group[0] || copy.IsCompanion || group[0].Doubt is not null;

    /// <summary>Places are relative to the deepest folder that holds all the roots, so that no two are the same.</summary>
    public static Func<PhotoCopy, ComparedFile> Placer(IEnumerable<string> roots)
    {
        string? top = roots.Select(root => Files.TryStatus(root) is { IsFolder: false } ? Path.GetDirectoryName(root) : root)
            .Aggregate((above, root) =>
            {
                while (above is not null && !PhotoLibrary.Holds(above, root!))
                {
                    above = Path.GetDirectoryName(above);
                }

                return above;
            });
        string PlaceOf(string path) => (top is not null && PhotoLibrary.Holds(top, path) ? path[top.Length..]
            : OperatingSystem.IsWindows() ? path.Replace(":", "", StringComparison.Ordinal) : path)
            .Replace(Path.DirectorySeparatorChar, '/').TrimStart('/');
        return copy => new ComparedFile(copy.Path, PlaceOf(copy.Path), copy.Bytes, copy.Photo.Checksum ?? 0);
    }

    /// <summary>Reads the choices that the page of duplicates saves.</summary>
    public static MoveGroup[] ReadChoices(string path)
    {
        MoveGroup[] groups;
        try
        {
            using FileStream file = Files.OpenRead(FileNames.Full(path));
            using var choices = JsonDocument.Parse(file);
            groups =
            [
                .. choices.RootElement.GetProperty("groups").EnumerateArray()
                    .Select(group => new MoveGroup(Read(group.GetProperty("keep")), Read(group.GetProperty("move")))),
            ];
        }
        catch (Exception exception) when (exception is JsonException or KeyNotFoundException or InvalidOperationException or FormatException
            or OverflowException)
        {
            throw new InvalidDataException($"{path}: is not a file of choices, as the page of --html saves them", exception);
        }

        ComparedFile[] files = [.. groups.SelectMany(group => group.Kept.Concat(group.Moved))];
        string? fault = groups.Any(group => group.Kept.Length == 0) ? "a group keeps none of its photos"
            : files.CountBy(file => file.Path).FirstOrDefault(named => named.Value > 1).Key is { } twice ? $"{twice} is named twice"
            : files.FirstOrDefault(file => !Path.IsPathFullyQualified(file.Path) || !ComparedFile.IsPlace(file.Place)) is { } stray
                ? $"{stray.Path} is no full path, or its place {stray.Place} leads out of the folder"
            : null;
        return fault is null ? groups : throw new InvalidDataException($"{path}: {fault}");
    }

    private static ComparedFile[] Read(JsonElement files) =>
    [
        .. files.EnumerateArray().Select(file => new ComparedFile(
            file.GetProperty("path").GetString() ?? "",
            file.GetProperty("place").GetString() ?? "",
            file.GetProperty("bytes").GetInt64(),
            UInt128.Parse(file.GetProperty("checksum").GetString() ?? "", NumberStyles.HexNumber, CultureInfo.InvariantCulture))),
    ];
}
