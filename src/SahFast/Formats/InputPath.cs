using SahFast.Storage;

namespace SahFast.Formats;

/// <summary>A path that may name a part of its file or folder after a colon: <c>data.npz:train</c>, <c>items.csv:title</c>.</summary>
internal readonly record struct InputPath(string File, string? Part)
{
    /// <summary>big-ann-benchmarks names a file's first N rows NAME.crop_nb_N.</summary>
    public const string CropMark = ".crop_nb_";

    /// <summary>In lower case with its dot, looking through a final <c>.gz</c> and <see cref="CropMark"/>.</summary>
    public string Extension
    {
        get
        {
            string name = Path.GetFileName(File).ToLowerInvariant().Split(CropMark)[0];
            return Path.GetExtension(name.EndsWith(".gz", StringComparison.Ordinal) ? name[..^3] : name);
        }
    }

    public bool IsFolder => Directory.Exists(SystemPath.Full(File));

    public bool IsJson => Extension is ".json" or ".jsonl" or ".ndjson";

    public static InputPath Parse(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        bool isWhole = Path.Exists(SystemPath.Full(path));
        for (int colon = isWhole ? -1 : path.LastIndexOf(':'); colon > 0; colon = path.LastIndexOf(':', colon - 1))
        {
            string file = SystemPath.Full(path[..colon]);
            if (System.IO.File.Exists(file) || (Directory.Exists(file) && !path.AsSpan(colon).ContainsAny('/', '\\')))
            {
                return new InputPath(path[..colon], path[(colon + 1)..]);
            }
        }

        return new InputPath(path, null);
    }

    /// <summary>Which of a file's parts is meant: the one named, or else the only one.</summary>
    public int ChoosePart(string[] names, string noun)
    {
        int chosen = Part is not null ? Array.IndexOf(names, Part) : names.Length == 1 ? 0 : -1;
        return chosen >= 0 ? chosen : throw Error(
            $"{(Part is null ? "holds" : "has no such name among")} the {noun} {Quote.List(names)}; choose one as {File}:NAME");
    }

    public InvalidDataException Error(string cause) => new($"{this}: {cause}");

    public override string ToString() => Part is null ? File : $"{File}:{Part}";
}
