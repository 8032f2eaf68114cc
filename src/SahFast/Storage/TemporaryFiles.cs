using System.IO.Hashing;
using System.Text;

namespace SahFast.Storage;

/// <summary>Names the files that saves write beside their targets, and removes those that killed writers left.</summary>
internal static class TemporaryFiles
{
    private const string Prefix = ".sahfast-";
    private const string Suffix = ".tmp";

    // Writing many files into one folder must not take quadratic time.
    private const int EntriesPerGlance = 1000;

    // Locks may not reach between machines, so a file that can be locked may still be in use.
    private static readonly TimeSpan Abandoned = TimeSpan.FromHours(1);

    /// <summary>Never the same twice, so that a writer can rename no file but its own.</summary>
    public static string NewPath(string target) =>
        Path.Join(Path.GetDirectoryName(target), $"{PrefixOf(target)}{Guid.NewGuid():N}{Suffix}");

    /// <summary>Removes what dead writers left among the first entries of the target's folder.</summary>
    public static void Sweep(string target) => Sweep(target, EntriesPerGlance, RemoveIfUnused);

    /// <summary>For the target's only writer. Also removes the files of earlier writers that still live, whose renames then fail.</summary>
    public static void Revoke(string target) => Sweep(target, int.MaxValue, file => file.Delete());

    private static string PrefixOf(string target) =>
        $"{Prefix}{XxHash3.HashToUInt64(Encoding.UTF8.GetBytes(Path.GetFileName(target))):x16}-";

    private static void Sweep(string target, int entries, Action<FileInfo> removeOwn) => Disk.Try(() =>
    {
        string ownPrefix = PrefixOf(target);
        foreach (string path in Directory.EnumerateFileSystemEntries(Path.GetDirectoryName(target)!).Take(entries).Where(IsTemporary))
        {
            var file = new FileInfo(path);
            if (file.Name.StartsWith(ownPrefix, StringComparison.Ordinal))
            {
                Disk.Try(() => removeOwn(file));
            }
            else if (IsOld(file))
            {
                Disk.Try(() => RemoveIfUnused(file));
            }
        }
    });

    private static bool IsTemporary(string path)
    {
        ReadOnlySpan<char> name = Path.GetFileName(path.AsSpan());
        return name.StartsWith(Prefix) && name.EndsWith(Suffix)
            && Guid.TryParseExact(name[(name.LastIndexOf('-') + 1)..^Suffix.Length], "N", out _);
    }

    private static bool IsOld(FileInfo file) => DateTime.UtcNow - file.LastWriteTimeUtc > Abandoned;

    // A writer locks its file before it writes the first byte. On a network share only age tells.
    private static void RemoveIfUnused(FileInfo file)
    {
        if (FileStatus.Of(file.FullName) is not { IsRegular: true } status || (file.Length == 0 && !IsOld(file)))
        {
            return;
        }

        // Locking a second name of a file in use would shut out its readers.
        if (status.Links > 1 || !(FileLocks.IsInUse(file.FullName) ?? !IsOld(file)))
        {
            file.Delete();
        }
    }
}
