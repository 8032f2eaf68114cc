namespace SahFast.Fuzz;

/// <summary>Seeded damage to a file, for the tests that run without a fuzzer.</summary>
internal static class Mutation
{
    private static readonly byte[][] Tokens =
    [
        [0], [0xFF], [0xFF, 0xFF, 0xFF, 0x7F], [0, 0, 0, 0x80], [0, 0, 0, 0],
        "99999999999"u8.ToArray(), .. "\"\n,;-(0".Select(letter => new[] { (byte)letter }),
    ];

    public static byte[] Of(byte[] original, SeededRandom random)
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
