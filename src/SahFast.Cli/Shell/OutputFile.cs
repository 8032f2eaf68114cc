using SahFast.Formats;
using SahFast.Storage;

namespace SahFast.Cli;

internal static class OutputFile
{
    /// <summary>Fails now, not after the work, if <paramref name="path"/> cannot be written or is one of the inputs.</summary>
    public static void Check(string path, params IEnumerable<string?> inputs)
    {
        string target = AtomicFile.ResolveTarget(path);
        if (File.Exists(target)
            && inputs.Any(input => !string.IsNullOrEmpty(input) && Covers(SystemPath.Resolve(InputPath.Parse(input).File), target)))
        {
            throw new UsageException($"{path}: is also an input, and would be overwritten");
        }

        if (File.Exists(target) && new FileInfo(target).IsReadOnly)
        {
            throw new IOException($"{path}: is read-only");
        }

        try
        {
            File.Create(TemporaryFiles.NewPath(target), bufferSize: 0, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception exception) when (Disk.IsFailure(exception))
        {
            throw new IOException($"{path}: cannot write in its folder", exception);
        }
    }

    /// <summary>Checks each output that was asked for, and that no two are one file.</summary>
    public static void CheckAll(string?[] outputs, params string?[] inputs)
    {
        var targets = new HashSet<string>(StringComparer.FromComparison(SystemPath.Comparison));
        foreach (string output in outputs.OfType<string>())
        {
            Check(output, inputs);
            if (!targets.Add(SystemPath.Resolve(output)))
            {
                throw new UsageException($"{output}: is named for two outputs");
            }
        }
    }

    // An index or a page may live among the photos that it describes; any other file in an input folder may be an input.
    private static bool Covers(string input, string target) => input.Equals(target, SystemPath.Comparison)
        || (target.StartsWith(input + Path.DirectorySeparatorChar, SystemPath.Comparison)
            && Path.GetExtension(target).ToLowerInvariant() is not (".sahx" or ".sahm" or ".html"));
}
