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

    [Fact]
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

    private static string[] Names(string folder) => [.. PhotoFolder.Scan(folder).Photos.Select(photo => photo.Name)];

    private void Touch(params string[] names) => Array.ForEach(names, name => TestPhotos.Write(_folder[name], []));
}
