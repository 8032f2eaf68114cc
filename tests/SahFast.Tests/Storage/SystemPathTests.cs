using SahFast.Search;
using SahFast.Storage;
using SahFast.Tests.Search;

namespace SahFast.Tests.Storage;

public sealed class SystemPathTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [UnixFact]
    public void Parent_IsThatOfWhatALinkNames()
    {
        MakeLinks();
        string real = SystemPath.Resolve(_folder.Root) + "/disk/items";
        string[] names = ["home/live/current", "home/live/../items", "home/./live//../live/current", "disk/absent/../items"];
        Assert.All(names, name => Assert.Equal(real, SystemPath.Resolve(Raw(name))));
        Assert.Equal(real, SystemPath.Full(Raw("home/live/../items")));
        Assert.Equal(Raw("home/live/current"), SystemPath.Full(Raw("home/live/current")));
    }

    [UnixFact]
    public void Loop_IsNamed()
    {
        File.CreateSymbolicLink(_folder["a"], "b");
        File.CreateSymbolicLink(_folder["b"], "a");
        Assert.Equal($"{_folder["a"]}: its links form a loop", Assert.Throws<IOException>(() => SystemPath.Resolve(_folder["a"])).Message);
    }

    [UnixFact]
    public void Index_IsSavedAndReadThroughLinks()
    {
        MakeLinks();
        File.WriteAllText(_folder["home/items"], "unrelated");
        using (HashIndex index = TestCodes.IndexOf(8, [1]))
        {
            index.Save(Raw("home/live/../items"));
        }

        using (var index = HashIndex.OpenForWriting(Raw("home/live/current")))
        {
            index.Add(new ItemBatch { Codes = [2] });
            index.Compact();
            index.Save(Raw("home/live/current"));
        }

        using var reader = HashIndex.Open(Raw("home/live/../items"));
        Assert.Equal(2, reader.Count);
        Assert.Equal("unrelated", File.ReadAllText(_folder["home/items"]));
    }

    private string Raw(string name) => $"{_folder.Root}/{name}";

    private void MakeLinks()
    {
        Directory.CreateDirectory(_folder["disk/live"]);
        Directory.CreateDirectory(_folder["home"]);
        File.CreateSymbolicLink(_folder["disk/live/current"], "../items");
        Directory.CreateSymbolicLink(_folder["home/live"], _folder["disk/live"]);
    }
}
