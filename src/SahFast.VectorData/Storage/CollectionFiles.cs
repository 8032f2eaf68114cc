using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace SahFast.VectorData.Storage;

/// <summary>Where a collection lies. A hash of its name makes any name safe, and tells cases apart on every file system.</summary>
internal sealed class CollectionFiles(string folder, string name)
{
    private const string RecordsEnding = ".records.sahx";
    private const int ReadableLetters = 32;
    private const int HashBytes = 10;

    private readonly string _stem = Stem(name);

    public string Folder => folder;

    public string Name => name;

    public string Records => Path.Combine(folder, _stem + RecordsEnding);

    /// <summary>Where the records are gathered while their file is made anew.</summary>
    public string Draft => Path.Combine(folder, _stem + ".draft.sahx");

    /// <summary>Includes a file that has stepped aside for its successor, under the path that opens it.</summary>
    public static IEnumerable<string> AllRecords(string folder) => IndexFiles(folder)
        .Where(file => file.Contains(RecordsEnding, StringComparison.Ordinal))
        .Select(file => Path.Combine(folder, file.Split(RecordsEnding)[0] + RecordsEnding))
        .Distinct();

    public string Vectors(int field) => Path.Combine(folder, $"{_stem}.vectors-{field}.sahx");

    /// <summary>Keeps other processes from opening, creating or deleting the collection meanwhile.</summary>
    public IDisposable Guard()
    {
        Directory.CreateDirectory(folder);
        string path = Path.Combine(folder, _stem + ".guard");
        return File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, FileOptions.DeleteOnClose);
    }

    public void DeleteAllBut(params string[] kept) => Delete(IndexFiles(folder)
        .Where(file => file.StartsWith(_stem + ".", StringComparison.Ordinal))
        .Select(file => Path.Combine(folder, file))
        .Where(file => !Array.Exists(kept, path => file.StartsWith(path, StringComparison.Ordinal))));

    /// <summary>Windows keeps a file that a search still has mapped. A later call gets rid of it.</summary>
    public static void Delete(params IEnumerable<string> files)
    {
        foreach (string file in files)
        {
            try
            {
                File.Delete(file);
            }
            catch (Exception exception) when (OperatingSystem.IsWindows() && exception is IOException or UnauthorizedAccessException)
            {
            }
        }
    }

    // Systems disagree about patterns with several dots and stars. A user's own copy, such as NAME.sahx.bak, is not among these.
    private static IEnumerable<string> IndexFiles(string folder) => (Directory.Exists(folder) ? Directory.GetFiles(folder) : [])
        .Select(path => Path.GetFileName(path))
        .Where(file => file.EndsWith(".sahx", StringComparison.Ordinal) || file.EndsWith(".sahx.sahfast-aside", StringComparison.Ordinal));

    private static string Stem(string name)
    {
        string readable = string.Concat(
            name.Take(ReadableLetters).Select(c => char.IsAsciiLetterOrDigit(c) ? char.ToLowerInvariant(c) : '_'));
        byte[] hash = SHA256.HashData(MemoryMarshal.AsBytes(name.AsSpan()));
        return $"{readable}-{Convert.ToHexStringLower(hash, 0, HashBytes)}";
    }
}
