using SahFast.Formats;
using SahFast.Fuzz;
using static SahFast.Fuzz.FileBytes;

namespace SahFast.Tests.Formats;

public class ShardTests : FormatTest
{
    [Fact]
    public void AFolder_GivesItsRowsInTheOrderOfTheirNumbers()
    {
        double[] values = Numbers(12 * 6);
        foreach ((int shard, double[] part) in values.Chunk(6).Index())
        {
            byte[] bytes = Npy(shard % 2 == 0 ? "<f4" : "<f2", [3, 2], part);
            Save($"parts/p{shard}.npy{(shard == 4 ? ".gz" : "")}", shard == 4 ? FileBytes.Gzip(bytes) : bytes);
            Save($"parts/p{shard}.csv", $"id\n{shard}0\n{shard}1\n{shard}2\n");
        }

        Save("parts/p5b.npy", Npy("<f4", [0, 2], []));
        AssertVectors(Folder["parts"], 2, values);
        Assert.Contains("leaving out 'p0.csv'", NoticesOf(Folder["parts"]), StringComparison.Ordinal);
        Assert.Equal([92, 100], ListFile.ReadIds(Folder["parts"] + ":id", 36)[29..31]);
        using var file = VectorFile.Open(Folder["parts"]);
        Parallel.For(0, 300, trial =>
        {
            int first = trial * 7 % 32;
            var rows = new float[8];
            file.Read(first, rows);
            Assert.Equal(values.Skip(2 * first).Take(8).Select(value => (float)value), rows);
        });
    }

    [Fact]
    public void Faults_NameTheirShard()
    {
        string first = Save("a.npy", Npy("<f4", [1, 2], [1, 2]));
        string wider = Save("b.jsonl", "[1,2,3]");
        string broken = Save("c.npy", Npy("<f4", [1, 2], [1, double.NaN]));
        AssertRefused(wider, "3 dimensions", () => VectorFile.OpenShards([first, wider]));
        AssertRefused(first, "given twice", () => VectorFile.OpenShards([first, first]));
        using var file = VectorFile.OpenShards([first, broken]);
        AssertRefused(broken, "row 0", () => file.ReadAll());
    }

    [Theory]
    [InlineData(2)]
    [InlineData(1_000_000_000)]
    public void ACroppedFile_KeepsItsSign(int claimedRows) =>
        AssertVectors(Save("base.i8bin.crop_nb_2", Bin("|i1", claimedRows, 3, [-1, 2, -3, 4, 5, -6])), 3, [-1, 2, -3, 4, 5, -6]);

    [Fact]
    public void BytesOfUnknownSign_AreToldOf() =>
        Assert.Contains("unsigned", NoticesOf(Save("query.bin", Bin("|i1", 2, 3, [-1, 2, -3, 4, 5, -6]))), StringComparison.Ordinal);

    [Fact]
    public void AGroundTruth_IsKnownWithoutAnExtension() =>
        AssertVectors(Save("bigann-10M", [.. Bin("<i4", 3, 2, [5, 9, 7, 1, 0, 4]), .. Values("<f4", Numbers(6))]), 2, [5, 9, 7, 1, 0, 4]);
}
