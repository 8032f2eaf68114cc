using SahFast.Fuzz;

namespace SahFast.Tests.Formats;

public class MutationTests : FormatTest
{
    private const int Mutants = 150;

    private static readonly byte[][] Tokens =
    [
        [0], [0xFF], [0xFF, 0xFF, 0xFF, 0x7F], [0, 0, 0, 0x80], [0, 0, 0, 0],
        "99999999999"u8.ToArray(), .. "\"\n,;-(0".Select(letter => new[] { (byte)letter }),
    ];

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
            string path = Save(name, Mutate(original, random));
            long before = GC.GetAllocatedBytesForCurrentThread();
            refused += InputTarget.Run(path) < readers ? 1 : 0;
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 16 << 20);
        }

        Assert.InRange(refused, Mutants / 10, Mutants);
    }

    private static byte[] Mutate(byte[] original, SeededRandom random)
    {
        byte[] bytes = original;
        for (int edits = 1 + random.Next(3); edits > 0 && bytes.Length > 0; edits--)
        {
            int at = random.Next(bytes.Length);
            byte[] token = Tokens[random.Next(Tokens.Length)];
            bytes = random.Next(6) switch
            {
                0 => bytes[..at],
                1 => [.. bytes[..at], .. bytes[(at + 1)..]],
                2 => [.. bytes[..at], .. token, .. bytes[at..]],
                3 => [.. bytes[..at], (byte)(bytes[at] ^ (1 << random.Next(8))), .. bytes[(at + 1)..]],
                _ => [.. bytes[..at], .. token, .. bytes.Skip(at + token.Length)],
            };
        }

        return bytes;
    }
}
