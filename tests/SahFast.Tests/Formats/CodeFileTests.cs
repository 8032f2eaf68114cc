using SahFast.Formats;
using static SahFast.Fuzz.FileBytes;

namespace SahFast.Tests.Formats;

public class CodeFileTests : FormatTest
{
    private static readonly ulong[] Hashes = [0xF123_4567_89AB_CDEF, 0x0000_00FF_0000_0001, 0x8000_0000_0000_0000];
    private static readonly byte[] Packed = [.. Hashes.SelectMany(hash => BitConverter.GetBytes(hash).Reverse())];

    [Theory]
    [InlineData("", "{0:x16}")]
    [InlineData("", "{0:X16}")]
    [InlineData("", "0x{0:x}")]
    [InlineData("", "\\x{0:x16}")]
    [InlineData("", "{0:b64}")]
    [InlineData("", "0b{0:b}")]
    [InlineData("", "{0}")]
    [InlineData("", "{1}")]
    [InlineData("hash\n", "{0:x16}")]
    [InlineData("id,file,phash\n", "12345,a.jpg,{0:x16}")]
    [InlineData("", "a.jpg,{0:x16}")]
    [InlineData("", "{{\"id\": 1, \"hash\": \"{0:x16}\"}}")]
    [InlineData("", "{{\"simhash\": {0}}}")]
    public void Text_GivesTheBitsAsTheyAreWritten(string header, string format)
    {
        string text = header + string.Concat(Hashes.Select(hash => string.Format(null, format, hash, (long)hash) + "\n"));
        Assert.Equal(Packed, Read(Save("a.csv", text)));
    }

    [Theory]
    [InlineData("<u8")]
    [InlineData("<i8")]
    [InlineData(">u8")]
    public void Words_AreReadAsTheirHexIs(string descriptor)
    {
        byte[] stored = descriptor[0] == '>' ? Packed : [.. Hashes.SelectMany(BitConverter.GetBytes)];
        string path = Save("a.npy", [.. NpyHeader($"{{'descr': '{descriptor}', 'fortran_order': False, 'shape': (3,), }}"), .. stored]);
        Assert.Equal(Packed, Read(path));
        Assert.Equal(Read(Save("a.txt", string.Join('\n', Hashes)), lowBitFirst: true), Read(path, lowBitFirst: true));
    }

    [Theory]
    [InlineData("|u1", 0)]
    [InlineData("|i1", -1)]
    [InlineData("<i8", 0)]
    [InlineData("<f4", -1)]
    [InlineData("<f2", 0)]
    public void OneValueABit_IsPackedInAnyType(string descriptor, double zero)
    {
        double[] values = [.. Hashes.SelectMany(hash => $"{hash:b64}").Select(digit => digit == '1' ? 1 : zero)];
        Assert.Equal(Packed, Read(Save("a.npy", Npy(descriptor, [3, 64], values))));
        Assert.Equal(Packed, Read(Save("a.json", string.Concat(values.Chunk(64).Select(row => $"[{string.Join(',', row)}]\n")))));
    }

    [Fact]
    public void Bytes_AreKnownInAWiderType() =>
        Assert.Equal(Packed, Read(Save("a.npy", Npy("<i8", [3, 8], Packed.Select(value => (double)value)))));

    [Fact]
    public void AGivenLength_KeepsSmallBytesPacked()
    {
        byte[] bytes = [.. Enumerable.Range(0, 64).Select(at => (byte)(at % 2))];
        Assert.Equal(bytes, Read(Save("a.npy", Npy("|u1", [8, 8], bytes.Select(value => (double)value))), bits: 64));
    }

    [Fact]
    public void ALength_NeedNotBeWholeBytes() => Assert.Equal([0b1010_0000, 0b0100_0000], Read(Save("a.txt", "1010000001\n"), bits: 10));

    [Theory]
    [InlineData("00ff00ff\nff00ff\n", "line 2: 'ff00ff' has 6 digits")]
    [InlineData("00ff00ff\n00ff00fg\n", "line 2: '00ff00fg' is not a code")]
    [InlineData("12345678901234567\n1.23457E+18\n", "line 2: '1.23457E+18' is not a code")]
    [InlineData("12345\n99999999999999999999\n", "does not fit")]
    [InlineData("0.5,1.5\n1,2\n", "where codes are wanted")]
    [InlineData("-1,0,1\n1,1,0\n", "where codes are wanted")]
    public void DoubtfulCodes_AreRefused(string text, string cause) =>
        AssertRefused(Save("a.txt", text), cause, () => Read(Folder["a.txt"]));

    private static byte[] Read(string path, int? bits = null, bool lowBitFirst = false)
    {
        using var file = CodeFile.Open(path, bits, lowBitFirst, ReadOptions.Default);
        var codes = new byte[file.Count * file.CodeBytes];
        file.Read(0, codes);
        return codes;
    }
}
