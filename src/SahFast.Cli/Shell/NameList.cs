using SahFast.Formats;
using SahFast.Storage;

namespace SahFast.Cli;

/// <summary>The file behind each row of an array, one a line.</summary>
internal static class NameList
{
    public static void Write(string path, IEnumerable<string> names) => AtomicFile.Write(path, stream =>
    {
        using var writer = new StreamWriter(stream, leaveOpen: true);
        foreach (string name in names)
        {
            writer.WriteLine(Quote.Printable(name));
        }
    });
}
