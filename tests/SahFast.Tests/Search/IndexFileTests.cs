using SahFast.Search;

namespace SahFast.Tests.Search;

public sealed class IndexFileTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private string Path => _folder["a.sahx"];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(8)]
    [InlineData(16)]
    [InlineData(24)]
    [InlineData(32)]
    [InlineData(64)]
    [InlineData(256)]
    public void PlainFile_TakesAtMostAQuarterMoreThanItsCodes(int bits)
    {
        byte[] codes = TestCodes.Uniform(1, 50_000 * bits / 8);
        using HashIndex index = TestCodes.IndexOf(bits, codes);
        index.Save(Path);
        Assert.InRange(new FileInfo(Path).Length, codes.Length, 1.25 * codes.Length);
    }

    [Fact]
    public void Save_AppendsASmallChangeAndCompactGivesTheSpaceBack()
    {
        using HashIndex index = TestCodes.IndexOf(64, TestCodes.Uniform(1, 8 * 100_000));
        index.Save(Path);
        byte[] before = LiveFile.Read(Path);
        index.Upsert(new ItemBatch { Codes = new byte[8], Ids = [70_000] });
        index.Save();
        byte[] after = LiveFile.Read(Path);
        Assert.InRange(after.Length - before.Length, 1, 10_000);
        Assert.True(before.AsSpan(1024).SequenceEqual(after.AsSpan(1024..before.Length)));

        index.Save();
        Assert.Equal(after.Length, new FileInfo(Path).Length);
        index.Compact();
        index.Save();
        Assert.Equal(before.Length, new FileInfo(Path).Length);
    }

    [Fact]
    public void Save_KeepsWasteBounded()
    {
        using var index = new HashIndex(4096);
        for (int save = 0; save < 12; save++)
        {
            index.Upsert(new ItemBatch { Codes = TestCodes.Uniform(save, 512), Ids = [1] });
            index.Save(Path);
        }

        Assert.InRange(new FileInfo(Path).Length, 1, 2 << 20);
    }

    [Fact]
    public void SecondWriter_IsRefusedWhileReadersAreNot()
    {
        using (HashIndex writer = TestCodes.IndexOf(8, [1]), other = new(8))
        {
            writer.Save(Path);
            Action[] writes =
            [
                () => HashIndex.OpenForWriting(Path), () => HashIndex.OpenForWriting(_folder["./a.sahx"]),
                () => other.Save(Path), () => HashIndex.Merge([other], Path),
            ];
            Assert.All(writes,
                write => Assert.Contains("another writer", Assert.Throws<IOException>(write).Message, StringComparison.Ordinal));
            using var reader = HashIndex.Open(Path);
            Assert.Equal(1, reader.Count);
            Assert.Throws<InvalidOperationException>(() => reader.Remove(0));
        }

        HashIndex.OpenForWriting(Path).Dispose();
        Assert.Single(Directory.GetFiles(_folder.Root));
    }

    [UnixFact]
    public void SecondWriter_IsRefusedThroughALink()
    {
        using HashIndex writer = TestCodes.IndexOf(8, [1]);
        writer.Save(Path);
        File.CreateSymbolicLink(_folder["link"], Path);
        string refusal = Assert.Throws<IOException>(() => HashIndex.OpenForWriting(_folder["link"])).Message;
        Assert.Contains("another writer", refusal, StringComparison.Ordinal);
    }

    [Fact]
    public void InterruptedSave_LeavesTheOldOrTheNewStateAndTheNextSaveWorks()
    {
        byte[] old, saved;
        using (HashIndex index = TestCodes.IndexOf(8, [1, 2]))
        {
            index.Save(Path);
            old = LiveFile.Read(Path);
            index.Add(new ItemBatch { Codes = [3] });
            index.Save();
            saved = LiveFile.Read(Path);
        }

        (byte[] File, int Count)[] crashes =
        [
            ([.. old, .. saved[old.Length..^100]], 2),
            ([.. old, .. saved[old.Length..]], 2),
            ([.. saved[..20], .. old[20..1024], .. saved[1024..]], 2),
            ([.. saved[..512], .. old[512..1024], .. saved[1024..]], 3),
            ([.. saved[..532], .. old[532..1024], .. saved[1024..]], 3),
        ];
        foreach ((byte[] file, int count) in crashes)
        {
            File.WriteAllBytes(Path, file);
            using var index = HashIndex.OpenForWriting(Path);
            Assert.Equal(count, index.Count);
            index.SetProperty("after", "the crash");
            index.Save();
            using var reader = HashIndex.Open(Path);
            reader.Verify();
            Assert.Equal((count, "the crash"), ((int)reader.Count, reader.Properties["after"]));
        }
    }

    [Fact]
    public void Open_ReadsNoItemAndASearchChecksWhatItReads()
    {
        using (HashIndex index = TestCodes.IndexOf(64, TestCodes.Uniform(1, 8 * 20_000)))
        {
            index.Save(Path);
        }

        byte[] bytes = LiveFile.Read(Path);
        bytes[100_000] ^= 1;
        File.WriteAllBytes(Path, bytes);
        using var damaged = HashIndex.Open(Path);
        Assert.Equal(20_000, damaged.Count);
        string message = Assert.Throws<InvalidDataException>(() => damaged.Find(new byte[8], 1)).Message;
        Assert.Equal($"{Path}: the index is damaged: bytes 99328 to 115711 fail their checksum", message);
    }

    [Fact]
    public void Open_NamesWhatIsWrongWithAPath()
    {
        Assert.Equal($"{Path}: no such file", Assert.Throws<FileNotFoundException>(() => HashIndex.OpenForWriting(Path)).Message);
        Assert.Contains("is a folder", Assert.Throws<IOException>(() => HashIndex.Open(_folder.Root)).Message, StringComparison.Ordinal);
        File.WriteAllText(Path, "hello");
        Assert.Contains("not a SahFast index", Assert.Throws<InvalidDataException>(() => HashIndex.Open(Path)).Message,
            StringComparison.Ordinal);
    }
}
