using SahFast.Search;
using SahFast.Storage;
using SahFast.Tests.Search;

namespace SahFast.Tests.Storage;

public sealed class WindowsFileTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [WindowsFact]
    public void Resolve_GivesAFolderOneName()
    {
        Directory.CreateDirectory(_folder["Holiday Photos"]);
        Assert.Equal(SystemPath.Resolve(_folder["Holiday Photos/new/a"]), SystemPath.Resolve(_folder["Holiday Photos/./new/a/"]));
        Assert.EndsWith(@"\Holiday Photos\new\a", SystemPath.Resolve(_folder["Holiday Photos/new/a"]), StringComparison.Ordinal);
        Assert.Equal(Path.GetPathRoot(SystemPath.Resolve(_folder.Root)), SystemPath.Resolve(Path.GetPathRoot(_folder.Root)!));
    }

    [WindowsFact]
    public void Write_NamesAFileThatCannotBeMade()
    {
        string path = _folder["a<b"];
        string message = Assert.Throws<IOException>(() => AtomicFile.Write(path, _ => { })).Message;
        Assert.StartsWith(path, message, StringComparison.Ordinal);
        Assert.Empty(Directory.GetFiles(_folder.Root));
    }

    [WindowsFact]
    public async Task Rewrite_WaitsForAScannerAndNamesOneThatStays()
    {
        string path = _folder["a.sahx"];
        using HashIndex index = TestCodes.IndexOf(8, [1, 2]);
        index.Save(path);
        index.Remove(0);
        index.Compact();

        // A handle that does not share deletion stops any rename.
        using var scanner = File.OpenHandle(path, share: FileShare.ReadWrite);
        Assert.StartsWith(path, Assert.Throws<IOException>(() => index.Save()).Message, StringComparison.Ordinal);
        Task leaving = Task.Factory.StartNew(
            () =>
            {
                Thread.Sleep(100);
                scanner.Dispose();
            },
            TaskCreationOptions.LongRunning);
        index.Save();
        await leaving;

        using var reader = HashIndex.Open(path);
        Assert.Equal(1, reader.Count);
    }
}
