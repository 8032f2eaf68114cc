using SahFast.Exchange;
using SahFast.Hashing;
using SahFast.Search;
using SahFast.Search.Segments;

namespace SahFast.Tests.Search.Cells;

public sealed class CellIndexTests : IDisposable
{
    private const int Dimension = 16;
    private static readonly HashModel Model = CellData.Model(64, Dimension, 12);
    private static readonly float[][] Rows = CellData.Rows(2, 6000, Dimension);
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void SmallChange_IsAppendedAndSurvivesReopening()
    {
        using HashIndex index = Saved("a", 0..3000, keepVectors: true);
        long before = new FileInfo(_folder["a"]).Length;
        index.Upsert(new ItemBatch { Vectors = Rows[4000], Ids = [7], Names = ["séven"], Stamps = [70] });
        index.Remove(8);
        index.Save();
        Assert.InRange(new FileInfo(_folder["a"]).Length - before, 1, 8000);

        using var reopened = HashIndex.Open(_folder["a"]);
        reopened.Verify();
        Assert.Equal((2999, false, "séven"), (reopened.Count, reopened.Contains(8), reopened.GetName(7)));
        Assert.Equal(7, reopened.Find(Rows[4000], 1)[0].Id);
        Assert.Equal(index.Ranking(Rows[0], Score.Decoded), reopened.Ranking(Rows[0], Score.Decoded));
        var code = new byte[8];
        Assert.True(reopened.TryGetCode(7, code));
        Assert.Equal(code, reopened.Items.Single(item => item.Stamp == 70).Code.ToArray());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(1000)]
    public void Item_CostsAtMostEightBytesBesideItsCode(int idStep)
    {
        Saved("half", 0..3000, idStep: idStep).Dispose();
        Saved("all", 0..6000, idStep: idStep).Dispose();
        Assert.InRange((new FileInfo(_folder["all"]).Length - new FileInfo(_folder["half"]).Length) / 3000.0, 8 + 4, 8 + 8);
    }

    [Fact]
    public void MergedShards_AndStreamedBatches_GiveTheFileOfOneRun()
    {
        Saved("whole", 0..900, keepVectors: true).Dispose();
        using HashIndex first = Saved("first", 0..333, keepVectors: true), second = Saved("second", 333..900, keepVectors: true);
        HashIndex.Merge([second, first], _folder["merged"]);
        Assert.Equal(LiveFile.Read(_folder["whole"]), LiveFile.Read(_folder["merged"]));

        using var empty = new HashIndex(Model, keepVectors: true);
        List<Segment> parts = [.. empty.ToSegments(Batch(0..333)), .. empty.ToSegments(Batch(333..900))];
        Assert.Equal(900, empty.WriteWith(new ItemStream(parts), _folder["streamed"], default));
        empty.WriteWith(new ItemStream(Enumerable.Reverse(parts)), _folder["sorted"], default);
        Assert.Equal(LiveFile.Read(_folder["whole"]), LiveFile.Read(_folder["streamed"]));
        Assert.Equal(LiveFile.Read(_folder["whole"]), LiveFile.Read(_folder["sorted"]));
    }

    [Fact]
    public void OnlyCells_TakeVersion3()
    {
        Saved("cells", 0..10).Dispose();
        using var planes = new HashIndex(TestVectors.Model(8, 8));
        planes.Save(_folder["planes"]);
        Assert.Equal((3, 1), (LiveFile.Read(_folder["cells"])[4], LiveFile.Read(_folder["planes"])[4]));
    }

    [Fact]
    public void WhatCannotApply_IsRefusedWithTheReason()
    {
        using HashIndex index = Saved("a", 0..10);
        Refused<ArgumentException>("bits cannot be compared", () => index.Find(Rows[0], 1, new SearchOptions { Score = Score.Hamming }));
        Refused<ArgumentException>("keeps vectors", () => index.Find(Rows[0], 1, new SearchOptions { Score = Score.Exact }));
        Refused<ArgumentException>("without its cell", () => index.Find(new byte[8], 1));
        Refused<ArgumentException>("without its cell", () => index.Add(new ItemBatch { Codes = new byte[8] }));
        Refused<ArgumentException>("without their cells", () => Export.ToFaiss(index, _folder["a.faiss"]));
        Refused<InvalidOperationException>("Hamming", () => index.BuildMultiIndex());
        Refused<InvalidOperationException>("keeps its vectors", () => index.Calibrate(new RecallOptions()));
        Refused<InvalidDataException>("too large", () => index.Find(Enumerable.Repeat(1e37f, Dimension).ToArray(), 1));

        using var planes = new HashIndex(TestVectors.Model(8, Dimension));
        Refused<ArgumentException>("rbq", () => planes.Find(Rows[0], 1, new SearchOptions { Score = Score.Decoded }));
        Refused<ArgumentException>("rbq", () => planes.Find(Rows[0], 1, new SearchOptions { Probes = 3 }));
    }

    [Fact]
    public void ZeroVector_IsNamedUnderCosine()
    {
        using var index = new HashIndex(CellData.Model(8, Dimension, 2, Metric.Cosine));
        float[] vectors = [.. Rows[..500].Flat(), .. new float[Dimension]];
        Refused<InvalidDataException>("row 500", () => index.Add(new ItemBatch { Vectors = vectors, Threads = 2 }));
        Refused<InvalidDataException>("row 0", () => index.Find(new float[Dimension], 1));
        Assert.Equal(0, index.Count);
    }

    private static void Refused<T>(string reason, Action call)
        where T : Exception => Assert.Contains(reason, Assert.ThrowsAny<T>(call).Message, StringComparison.Ordinal);

    private static ItemBatch Batch(Range rows, int idStep = 1) => new()
    {
        Vectors = Rows[rows].Flat(),
        Ids = Enumerable.Range(0, Rows.Length).Take(rows).Select(row => (long)row * idStep).ToArray(),
    };

    private HashIndex Saved(string name, Range rows, bool keepVectors = false, int idStep = 1)
    {
        var index = new HashIndex(Model, keepVectors);
        index.Add(Batch(rows, idStep));
        index.Save(_folder[name]);
        return index;
    }
}
