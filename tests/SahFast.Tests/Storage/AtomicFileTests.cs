using SahFast.Storage;

namespace SahFast.Tests.Storage;

public class AtomicFileTests
{
    [Fact]
    public void Write_LeavesTheOldFileAndNoLitterOnFailure()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["a"], "old");
        Assert.Throws<InvalidDataException>(() => AtomicFile.Write(folder["a"], stream =>
        {
            stream.WriteByte(1);
            throw new InvalidDataException();
        }));
        Assert.Equal("old", File.ReadAllText(folder["a"]));
        Assert.Single(Directory.GetFiles(folder.Root));
    }

    [UnixFact]
    public void Write_ReplacesTheTargetOfALink()
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["a"], "old");
        File.CreateSymbolicLink(folder["link"], folder["a"]);
        AtomicFile.Write(folder["link"], stream => stream.Write("new"u8));
        Assert.Equal("new", File.ReadAllText(folder["a"]));
    }

    [Fact]
    public void Write_NamesAMissingFolder()
    {
        using var folder = new TempFolder();
        var failure = Assert.Throws<DirectoryNotFoundException>(() => AtomicFile.Write(folder["none/a"], _ => { }));
        Assert.StartsWith(folder["none/a"], failure.Message, StringComparison.Ordinal);
    }
}
