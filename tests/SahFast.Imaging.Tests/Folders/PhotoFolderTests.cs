using SahFast.Imaging.Folders;

namespace SahFast.Imaging.Tests.Folders;

public sealed class PhotoFolderTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Scan_ListsPhotosByName_AndNothingHidden()
    {
        Touch("b/ünï 写真.JPG", "a.Png", "b/c/d.webp", "phone.HEIC", "notes.txt", ".thumbnails/x.png", "._a.png");
        Assert.Equal(["a.Png", "b/c/d.webp", "b/ünï 写真.JPG", "phone.HEIC"], Names(_folder.Root + "/"));
    }

    [UnixFact]
    public void Scan_FollowsLinksOut_AndListsEachPhotoOnce()
    {
        Touch("photos/z/real.jpg", "elsewhere/far.jpg", "beside.jpg");
        Directory.CreateSymbolicLink(_folder["photos/a-second-way"], "z");
        Directory.CreateSymbolicLink(_folder["photos/z/loop"], "..");
        Directory.CreateSymbolicLink(_folder["photos/up"], "..");
        Directory.CreateSymbolicLink(_folder["photos/out"], "../elsewhere");
        Directory.CreateSymbolicLink(_folder["elsewhere/back"], "../photos");
        Directory.CreateSymbolicLink(_folder["entrance"], "photos");
        File.CreateSymbolicLink(_folder["photos/alias.jpg"], "z/real.jpg");
        File.CreateSymbolicLink(_folder["photos/self.jpg"], "self.jpg");

        Assert.Equal(["out/far.jpg", "self.jpg", "z/real.jpg"], Names(_folder["photos"]));
        Assert.Equal(Names(_folder["photos"]), Names(_folder["entrance"]));
    }

    [Fact]
    public void Scan_PassesOverBinsAndThumbnails_AndTakesAPhotoWithNoExtension()
    {
        Touch("a.jpg", "@eaDir/a.jpg/THUMB.jpg", "$Recycle.Bin/S-1/b.jpg", "sub/#recycle/c.jpg", "recycled/d.tga", "README");
        TestPhotos.Write(_folder["download"], 1);
        Assert.Equal(["a.jpg", "download", "recycled/d.tga"], Names(_folder.Root));
    }

    [Theory]
    [InlineData("*.GIF", "a/b/c.jpg a/d.jpg b/e.jpg")]
    [InlineData("b", "a/d.jpg f.gif")]
    [InlineData("a/b/", "a/d.jpg b/e.jpg f.gif")]
    [InlineData("/b", "a/b/c.jpg a/d.jpg f.gif")]
    [InlineData("a/**/?.jpg", "b/e.jpg f.gif")]
    public void Scan_PassesOverWhatMatches(string pattern, string left)
    {
        Touch("a/b/c.jpg", "a/d.jpg", "b/e.jpg", "f.gif");
        Assert.Equal(left.Split(' '), PhotoFolder.Scan(_folder.Root, exclude: [pattern]).Photos.Select(photo => photo.Name));
    }

    [Fact]
    public void Names_LeadBackToTheirBytes()
    {
        var random = new SeededRandom(0);
        byte[] alphabet = [.. "\\\\xx5CE9é写"u8, 0xE9, 0xFF];
        for (int trial = 0; trial < 20_000; trial++)
        {
            byte[] name = [.. Enumerable.Range(0, 8).Select(_ => alphabet[random.Next(alphabet.Length)])];
            Assert.Equal([.. name, 0], FileNames.ToBytes(FileNames.FromBytes(name)));
        }

        Assert.Equal(@"é\caf\xE9", FileNames.FromBytes([.. @"é\caf"u8, 0xE9]));
    }

    private static string[] Names(string folder) => [.. PhotoFolder.Scan(folder).Photos.Select(photo => photo.Name)];

    private void Touch(params string[] names) => Array.ForEach(names, name => TestPhotos.Write(_folder[name], []));
}
