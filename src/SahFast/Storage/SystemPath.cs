namespace SahFast.Storage;

/// <summary>
/// Reads paths as the system does. .NET takes <c>link/..</c> for the folder that holds the link, in a path and in a link's target,
/// where Unix goes to the parent of what the link names. Every path from a user comes here before it goes to .NET.
/// </summary>
internal static class SystemPath
{
    private const int MostLinks = 40;

    /// <summary>Whether two resolved paths may name one file. By default, Windows and macOS ignore case.</summary>
    public static StringComparison Comparison =>
        OperatingSystem.IsWindows() || OperatingSystem.IsMacOS() ? StringComparison.OrdinalIgnoreCase : StringComparison.Ordinal;

    /// <summary>
    /// The full path to open or list, in place of <see cref="Path.GetFullPath(string)"/>. It follows only the links before a
    /// <c>..</c>, so the name stays the user's, and a pipe such as /dev/fd/63 still opens.
    /// </summary>
    public static string Full(string path)
    {
        string[] names = path.Split('/');
        int folded = Array.LastIndexOf(names, "..") + 1;
        return folded == 0 || OperatingSystem.IsWindows()
            ? Path.GetFullPath(path)
            : Path.GetFullPath(Path.Join(Resolve(string.Join('/', names[..folded])), string.Join('/', names[folded..])));
    }

    /// <summary>The full path through every link, by which two names of one file are equal. The file need not exist.</summary>
    /// <exception cref="IOException">The links form a loop.</exception>
    public static string Resolve(string path)
    {
        if (OperatingSystem.IsWindows())
        {
            return WindowsPath.Resolve(path);
        }

        int links = 0;
        return Walk(Path.IsPathRooted(path) ? "/" : Environment.CurrentDirectory, path);

        string Walk(string folder, string rest)
        {
            string reached = Path.IsPathRooted(rest) ? "/" : folder;
            foreach (string name in rest.Split('/').Where(name => name is not ("" or ".")))
            {
                reached = name == ".." ? Path.GetDirectoryName(reached) ?? "/" : Enter(reached, name);
            }

            return reached;
        }

        string Enter(string folder, string name)
        {
            string entry = Path.Join(folder, name);
            if (new FileInfo(entry).LinkTarget is not { } target)
            {
                return entry;
            }

            return ++links <= MostLinks ? Walk(folder, target) : throw new IOException($"{path}: its links form a loop");
        }
    }
}
