namespace SahFast.Formats;

/// <summary>A path that may name a part of its file after a colon: <c>data.npz:train</c>, <c>items.csv:title</c>.</summary>
internal readonly record struct InputPath(string File, string? Part)
{
    /// <summary>In lower case with its dot, looking through a final <c>.gz</c>.</summary>
    public string Extension =>
        Path.GetExtension(File.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? File[..^3] : File).ToLowerInvariant();

    public static InputPath Parse(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        for (int colon = Path.Exists(path) ? -1 : path.LastIndexOf(':'); colon > 0; colon = path.LastIndexOf(':', colon - 1))
        {
            if (System.IO.File.Exists(path[..colon]))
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
