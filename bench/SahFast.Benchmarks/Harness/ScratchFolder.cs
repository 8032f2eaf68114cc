namespace SahFast.Benchmarks.Harness;

/// <summary>A temporary folder for the files that a report hands to a peer or a child process.</summary>
internal sealed class ScratchFolder : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("sahfast-bench-");

    public string this[string name] => Path.Combine(_folder.FullName, name);

    public void Dispose() => _folder.Delete(recursive: true);
}
