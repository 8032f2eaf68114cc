using System.Runtime.InteropServices;

namespace SahFast.Cli;

/// <summary>Has a Windows console read the output as UTF-8. The console outlives the process, so its code page is put back.</summary>
internal sealed partial class ConsoleCodePage : IDisposable
{
    private const int Utf8 = 65001;

    // Zero where there is no such console.
    private readonly int _former = OperatingSystem.IsWindows() ? GetConsoleOutputCP() : 0;

    public ConsoleCodePage() => Set(Utf8);

    public void Dispose() => Set(_former);

    [LibraryImport("kernel32")]
    private static partial int GetConsoleOutputCP();

    [LibraryImport("kernel32")]
    private static partial int SetConsoleOutputCP(int codePage);

    private void Set(int codePage)
    {
        if (_former is not (0 or Utf8))
        {
            _ = SetConsoleOutputCP(codePage);
        }
    }
}
