using SahFast.Search;
using SahFast.Storage;
using SahFast.Tests.Search;

namespace SahFast.Tests.Storage;

/// <summary>A writer whose file or lock changes under it. tests/SahFast.Durability fails and pauses its system calls.</summary>
public sealed class WriterTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly HashIndex _writer = TestCodes.IndexOf(8, [1]);

    public WriterTests()
    {
        using (HashIndex other = TestCodes.IndexOf(8, [1, 2, 3]))
        {
            other.Save(Other);
        }

        _writer.Save(Path);
        _writer.Add(new ItemBatch { Codes = [2] });
    }

    private string Path => _folder["a.sahx"];

    private string Other => _folder["other.sahx"];

    public void Dispose()
    {
        _writer.Dispose();
        _folder.Dispose();
    }

    [UnixFact]
    public void FileRenamedOver_IsKeptAndTheChangesCanGoElsewhere()
    {
        File.Move(Other, Path, overwrite: true);
        AssertRefused("replaced");
        _writer.Compact();
        AssertRefused("replaced");
        Assert.Equal(3, CountOf(Path));
        _writer.Save(_folder["rescued.sahx"]);
        Assert.Equal(2, CountOf(_folder["rescued.sahx"]));
    }

    [UnixFact]
    public void FileDeleted_IsWrittenAnew()
    {
        File.Delete(Path);
        _writer.Save();
        Assert.Equal(2, CountOf(Path));
    }

    [UnixFact]
    public void FileReplacedByALink_LeavesItsTargetAlone()
    {
        File.Delete(Path);
        File.CreateSymbolicLink(Path, Other);
        AssertRefused("now leads to");
        Assert.Equal(3, CountOf(Other));
    }

    [UnixFact]
    public void SaveThroughAHardLink_IsNotOverwritten()
    {
        Assert.Equal(0, Unix.Link(Path, _folder["twin.sahx"]));
        using var twin = HashIndex.OpenForWriting(_folder["twin.sahx"]);
        twin.Remove(0);
        twin.Save();
        AssertRefused("changed");
        Assert.Equal(0, CountOf(Path));
    }

    [UnixFact]
    public void LockTakenOver_FailsTheSaveAndStaysTheSuccessors()
    {
        File.Delete(Path + ".lock");
        using var successor = HashIndex.OpenForWriting(Path);
        AssertRefused("taken the index over");
        _writer.Dispose();
        Assert.Throws<IOException>(() => HashIndex.OpenForWriting(Path));
        successor.Remove(0);
        successor.Save();
        Assert.Equal(0, CountOf(Path));
    }

    [UnixFact]
    public void LockFileFound_MakesTheFirstSaveARewrite_WhoeverSaves()
    {
        File.WriteAllText(Other + ".lock", "");
        HashIndex.OpenForWriting(Other).Dispose();
        Assert.True(SaveReplacesTheFile());
        Assert.Equal([Other], Directory.GetFiles(_folder.Root, "other*"));
        Assert.False(SaveReplacesTheFile());
    }

    [UnixFact]
    public void BytesBeyondTheLastSave_MakeTheNextARewrite()
    {
        File.AppendAllText(Other, "half of another writer's append");
        Assert.True(SaveReplacesTheFile());
    }

    [UnixFact]
    public void Reader_HoldsNoLock()
    {
        using var reader = HashIndex.Open(Other);
        Assert.False(FileLocks.IsInUse(Other));
        Assert.True(FileLocks.IsInUse(Path));
    }

    [UnixFact(NeedsRoot = true)]
    public void RewriteAndLock_KeepOwnerGroupAndMode()
    {
        using (var file = File.OpenHandle(Other))
        {
            Assert.Equal((0, 0), (Unix.Fchown(file, 12345, 23456), Unix.Fchmod(file, 0b110_100_000)));
        }

        using var index = HashIndex.OpenForWriting(Other);
        index.Compact();
        index.Save();
        Assert.True(FileStatus.Of(Other) is { Owner: 12345, Group: 23456, Permissions: 0b110_100_000 });
        Assert.True(FileStatus.Of(Other + ".lock") is { Owner: 12345, Permissions: 0b110_100_100 });
    }

    [Fact]
    public void DeadWritersFiles_AreRemovedAndLiveOnesAreNot()
    {
        string[] dead = [TemporaryFiles.NewPath(Other), TemporaryFiles.NewPath(_folder["long ago"])];
        string[] kept = [TemporaryFiles.NewPath(_folder["just now"]), _folder[".sahfast-notes.tmp"]];
        Array.ForEach([.. dead, .. kept], path => File.WriteAllText(path, "part"));
        using var slow = new PendingFile("slow", _folder["slow"]);
        Array.ForEach([dead[1], kept[1], slow.TemporaryPath], path => File.SetLastWriteTimeUtc(path, DateTime.UtcNow.AddDays(-1)));
        File.WriteAllText(Other + ".lock", "");

        HashIndex.OpenForWriting(Other).Dispose();

        Assert.Equal(kept.Append(slow.TemporaryPath).Order(), Directory.GetFiles(_folder.Root, ".sahfast-*").Order());
        Assert.False(File.Exists(Other + ".lock"));
    }

    [Fact]
    public void SwapInterruptedOnWindows_LeavesTheLastSave()
    {
        File.Move(Other, Other + ".sahfast-aside");
        Assert.Equal(3, CountOf(Other));
        using var index = HashIndex.OpenForWriting(Other);
        Assert.Equal(3, index.Count);
        Assert.True(File.Exists(Other));
    }

    private static long CountOf(string path)
    {
        using var index = HashIndex.Open(path);
        index.Verify();
        return index.Count;
    }

    private bool SaveReplacesTheFile()
    {
        using var before = FileLocks.OpenToRead(Other);
        using var index = HashIndex.OpenForWriting(Other);
        index.Add(new ItemBatch { Codes = [9] });
        index.Save();
        Assert.Equal(index.Count, CountOf(Other));
        return !FileStatus.Names(Other, before);
    }

    private void AssertRefused(string cause) =>
        Assert.Contains(cause, Assert.Throws<IOException>(_writer.Save).Message, StringComparison.Ordinal);
}
