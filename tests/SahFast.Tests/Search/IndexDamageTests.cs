using System.Runtime.InteropServices;
using SahFast.Hashing;
using SahFast.Search;
using SahFast.Search.Persistence;
using SahFast.Search.Scanning;
using SahFast.Search.Segments;

namespace SahFast.Tests.Search;

/// <summary>Seeded mutations of a file that has every kind of section, and superseded bytes too.</summary>
public abstract class IndexDamageTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly byte[] _sound;

    protected IndexDamageTests(HashModel model)
    {
        using var index = new HashIndex(model, keepVectors: true);
        long[] ids = [.. Enumerable.Range(0, 30).Select(row => 3L * row)];
        float[] vectors = TestVectors.Rows(new Random(1), ids.Length, 17).Flat();
        ReadOnlyMemory<byte>[] data = model.Cells == 0 ? [] : [.. ids.Select(id => (ReadOnlyMemory<byte>)BitConverter.GetBytes(id))];
        index.Add(new ItemBatch { Vectors = vectors, Ids = ids, Stamps = ids, Names = ids.Select(id => $"n{id}").ToArray(), Data = data });
        if (model.Cells == 0)
        {
            index.BuildMultiIndex();
        }
        else
        {
            index.Tuning = new SearchTuning(0.9, 30, [new(1, 2), new(2, 12), new(3, 14)]) { Training = new(null, 4, 0, 30) };
        }

        index.Save(_folder["sound"]);
        index.Upsert(new ItemBatch { Vectors = vectors.AsSpan(0, 17), Ids = [6] });
        index.SetProperty("key", "value");
        index.Save();
        _sound = LiveFile.Read(_folder["sound"]);
    }

    private string Path => _folder["damaged"];

    public void Dispose()
    {
        _folder.Dispose();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public void Crc32C_GivesTheStandardCheckValue() => Assert.Equal(0xE3069283, Crc32C.Append(Crc32C.Append(0, "1"u8), "23456789"u8));

    [Fact]
    public void AnyFlippedBit_FailsVerificationAndNeverChangesAnAnswer()
    {
        string expected = ReadEverything(_folder["sound"]);
        var random = new Random(1);
        for (int at = 0; at < _sound.Length; at += random.Next(1, 40))
        {
            byte[] bytes = [.. _sound];
            bytes[at] ^= (byte)(1 << random.Next(8));
            File.WriteAllBytes(Path, bytes);
            Assert.StartsWith(Path, Assert.Throws<InvalidDataException>(Verify).Message, StringComparison.Ordinal);
            Assert.Contains(TryReadEverything(), (string?[])[expected, null]);
        }
    }

    [Fact]
    public void AnyTruncation_IsRefusedOnOpening()
    {
        foreach (int length in (int[])[0, 3, 100, 512, 1023, 1024, 5000, _sound.Length - 1])
        {
            File.WriteAllBytes(Path, _sound[..length]);
            Assert.StartsWith(Path, Assert.Throws<InvalidDataException>(() => HashIndex.Open(Path)).Message, StringComparison.Ordinal);
        }
    }

    [Fact]
    public void LaterVersion_IsNamed()
    {
        byte[] bytes = [.. _sound];
        bytes[4] = 4;
        MemoryMarshal.Write(bytes.AsSpan(508), Crc32C.Append(0, bytes.AsSpan(0, 508)));
        File.WriteAllBytes(Path, bytes);
        Assert.Contains("format version 4", Assert.Throws<InvalidDataException>(Verify).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void NonsenseUnderSoundChecksums_IsRefusedOrReadSafely()
    {
        var header = MemoryMarshal.Read<IndexHeader>(_sound.AsSpan(4));
        using var file = IndexFile.Open(_folder["sound"], FileAccess.Read, out Snapshot state);
        (int Offset, int Length)[] sections =
        [
            .. Enumerable.Repeat(((int)header.ManifestOffset, header.ManifestLength), 10),
            .. state.Segments.SelectMany(segment => segment.Sections).Where(section => section.Length > 0)
                .Select(section => ((int)section.FileOffset, section.Length)),
        ];
        var random = new Random(2);
        int refused = 0;
        for (int trial = 0; trial < 1000; trial++)
        {
            byte[] bytes = [.. _sound];
            (int offset, int length) = sections[random.Next(sections.Length)];
            bytes[offset + random.Next(length)] = (byte)(random.Next(2) == 0 ? random.Next(4) : random.Next(256));
            MemoryMarshal.Write(bytes.AsSpan(offset + length), MappedSection.Checksum(bytes.AsSpan(offset, length), offset));
            File.WriteAllBytes(Path, bytes);
            refused += TryReadEverything() is null ? 1 : 0;
        }

        Assert.InRange(refused, 100, 900);
    }

    private static string ReadEverything(string path)
    {
        using var index = HashIndex.Open(path);
        var query = new float[17];
        IndexItem[] items = [.. index.Items];
        IEnumerable<Hit> hits = Enum.GetValues<Score>().Where(index.Supports)
            .SelectMany(score => index.Find(query, 50, new SearchOptions { Score = score }))
            .Concat(index.Find(query, 2));
        var distances = new float[index.Count];
        index.CreateSearcher().Distances(query, [], distances);
        return string.Join(
            ' ',
            [
                .. items.Select(item => $"{item.Id} {Convert.ToHexString(item.Code.Span)} {index.GetName(item.Id)} {item.Stamp}"),
                .. items.Select(item => $"{Convert.ToHexString(item.Data.Span)} {index.IdsOf($"n{item.Id}").Count}"),
                .. hits.Select(hit => $"{hit}"), $"{distances.Sum()} {index.NextId} {index.Properties.GetValueOrDefault("key")}",
                $"{ProbeTables(index)}",
            ]);
    }

    // An index this small would never choose its tables.
    private static int ProbeTables(HashIndex index)
    {
        using SnapshotLease lease = index.Acquire();
        var hits = new NearestHits();
        hits.Reset(50, float.PositiveInfinity);
        foreach (Segment segment in lease.State.Segments.Where(segment => segment.Tables is not null))
        {
            new TableProbe().TrySearch(segment, new byte[3], hits, null, double.MaxValue);
        }

        return hits.Cut().Length;
    }

    private string? TryReadEverything()
    {
        try
        {
            return ReadEverything(Path);
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    private void Verify()
    {
        using var index = HashIndex.Open(Path);
        index.Verify();
    }
}

public sealed class PlaneIndexDamageTests() : IndexDamageTests(TestVectors.Model(17, 17));

public sealed class CellIndexDamageTests() : IndexDamageTests(Cells.CellData.Model(17, 17, 4));
