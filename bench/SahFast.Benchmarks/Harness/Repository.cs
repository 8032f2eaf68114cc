using System.Text;
using SahFast.Storage;

namespace SahFast.Benchmarks.Harness;

/// <summary>Places in the checkout.</summary>
internal static class Repository
{
    private static readonly Lazy<string> PublishedCommand = new(PublishCommand);

    public static string Root { get; } = FindRoot();

    /// <summary>The Native AOT command: the one that SAHFAST names, or else one published on first use.</summary>
    public static string AotCommand => PublishedCommand.Value;

    public static string Result(string name) => Path.Combine(Root, "perf-results", name);

    public static void WriteResult(string name, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Result(name))!);
        AtomicFile.Write(Result(name), stream => stream.Write(Encoding.UTF8.GetBytes(text)));
    }

    private static string PublishCommand()
    {
        if (Environment.GetEnvironmentVariable("SAHFAST") is { Length: > 0 } named)
        {
            return Path.GetFullPath(named);
        }

        string folder = Path.Combine(Root, "artifacts", "sahfast");
        ChildProcess.Run("dotnet", "publish", Path.Combine(Root, "src", "SahFast.Cli"), "-c", "Release", "-o", folder);
        return Path.Combine(folder, "sahfast");
    }

    private static string FindRoot()
    {
        for (var folder = new DirectoryInfo(AppContext.BaseDirectory); folder is not null; folder = folder.Parent)
        {
            if (File.Exists(Path.Combine(folder.FullName, "SahFast.sln")))
            {
                return folder.FullName;
            }
        }

        throw new BenchmarkException("The benchmarks must run from inside the checkout.");
    }
}
