using SahFast.Fuzz;

namespace SahFast.Tests.Formats;

public class MutationTests : FormatTest
{
    private const int Mutants = 150;

    public static TheoryData<string> Files => [.. InputTarget.Seeds.Keys];

    [Theory]
    [MemberData(nameof(Files))]
    public void ADamagedFile_IsReadOrRefusedByNameWithinBoundedMemory(string name)
    {
        byte[] original = InputTarget.Seeds[name];
        int readers = InputTarget.Run(Save(name, original));
        Assert.True(readers > 0);
        var random = new SeededRandom(original.Length);
        int refused = 0;
        for (int mutant = 0; mutant < Mutants; mutant++)
        {
            string path = Save(name, Mutation.Of(original, random));
            long before = GC.GetAllocatedBytesForCurrentThread();
            refused += InputTarget.Run(path) < readers ? 1 : 0;
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 16 << 20);
        }

        Assert.InRange(refused, Mutants / 10, Mutants);
    }

    [Theory]
    [InlineData("plain.parquet")]
    [InlineData("spark.parquet")]
    [InlineData("stream.arrow")]
    [InlineData("lz4.feather")]
    [InlineData("a.safetensors")]
    [InlineData("words.bin")]
    public void ADamagedDataFile_IsReadOrRefusedByName(string name)
    {
        byte[] original = DataFileTarget.Seeds(SampleTableTests.PathOf(""))[name];
        int readings = DataFileTarget.Run(Save(name, original));
        var random = new SeededRandom(original.Length);
        Assert.NotEqual(0, Enumerable.Range(0, 30).Count(_ =>
        {
            byte[] mutant = [.. original];
            mutant[random.Next(mutant.Length)] ^= (byte)(1 << random.Next(8));
            return DataFileTarget.Run(Save(name, mutant)) < readings;
        }));
    }
}
