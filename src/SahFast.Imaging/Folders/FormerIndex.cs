using SahFast.Storage;

namespace SahFast.Imaging.Folders;

internal static class FormerIndex
{
    /// <summary>Copies an index that is about to be replaced to a free name beside it, and returns that name.</summary>
    public static string SetAside(string path)
    {
        string copy = Enumerable.Range(1, int.MaxValue).Select(number => number == 1 ? $"{path}.old" : $"{path}.old{number}")
            .First(name => Files.TryStatus(name, followLink: false) is null);
        using FileStream source = Files.OpenRead(path);
        AtomicFile.Write(copy, destination =>
        {
            if (!OperatingSystem.IsWindows())
            {
                File.SetUnixFileMode(destination.SafeFileHandle, File.GetUnixFileMode(source.SafeFileHandle));
            }

            source.CopyTo(destination);
        });
        return copy;
    }
}
