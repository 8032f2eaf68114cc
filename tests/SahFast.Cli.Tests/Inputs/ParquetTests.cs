using ParquetSharp;
using SahFast.Cli.Tests.Commands;
using SahFast.DataFiles;
using SahFast.Formats;
using SahFast.Fuzz;
using Encoding = ParquetSharp.Encoding;

namespace SahFast.Cli.Tests.Inputs;

/// <summary>The files are written by Apache Arrow's C++ library, as pyarrow's are.</summary>
public class ParquetTests : CommandTest
{
    private static readonly ReadOptions Options = DataFormats.ReadOptions;

    private static readonly float[][] Rows =
        [.. Enumerable.Range(0, 300 * 7).Select(at => ((at * 37 % 1001) - 500) / 4f).Chunk(7)];

    private static readonly long[] Ids = [.. Enumerable.Range(0, 300).Select(row => unchecked(row * 0x1234_5678_9ABC_DEF1L))];
    private static readonly string[] Names = [.. Enumerable.Range(0, 300).Select(row => $"é{row % 40}.jpg")];

    public static IEnumerable<object[]> Writers =>
        from codec in Enum.GetValues<Compression>().Except([Compression.Lzo, Compression.Bz2, Compression.Lz4Frame])
        from style in Enumerable.Range(0, 4)
        select new object[] { codec, style };

    [Theory]
    [MemberData(nameof(Writers))]
    public void EveryCodecAndEncoding_GivesTheRowsInAnyOrder(Compression codec, int style)
    {
        string path = Write("a.parquet", codec, style, ("id", Ids), ("name", Names), ("v", Rows));
        using var file = VectorFile.Open(path, Options);
        Assert.Equal(Rows.SelectMany(row => row), file.ReadAll());
        Parallel.For(0, 300, trial =>
        {
            var row = new float[7];
            file.Read(trial * 131 % 300, row);
            Assert.Equal(Rows[trial * 131 % 300], row);
        });
        Assert.Equal(Ids, ListFile.ReadIds(path, 300, Options));
        Assert.Equal(Names, ListFile.ReadNames(path, 300, Options));
    }

    [Fact]
    public void EveryKindOfColumn_GivesTheSameVectors()
    {
        (string, Array)[][] tables =
        [
            [("v", Convert(value => (double)value))],
            [("v", Convert(value => (float?)value))],
            [("v", Array.ConvertAll(Rows, row => new[] { row }))],
            [("box", Convert(_ => 1)), ("embedding", Rows)],
            [("embedding", Array.ConvertAll(Rows, row => $"[{string.Join(' ', row)}]"))],
            [("id", Ids), .. Enumerable.Range(0, 7).Reverse().Select(at => ($"{at}", (Array)Array.ConvertAll(Rows, row => row[at])))],
        ];
        Assert.All(tables, table => Assert.Equal(Rows.SelectMany(row => row), Read(Write("a.parquet", Compression.Snappy, 0, table))));
    }

    [Fact]
    public void Codes_ComeFromBytesIntegersAndBits()
    {
        byte[][] bytes = Array.ConvertAll(Ids, id => BitConverter.GetBytes(id).Reverse().ToArray());
        Array[] columns =
        [
            Ids,
            Array.ConvertAll(Ids, id => $"{id:x16}"),
            Array.ConvertAll(Ids, id => $"{id:b64}".Select(digit => digit == '1').ToArray()),
            Array.ConvertAll(bytes, code => Array.ConvertAll(code, value => (sbyte)(value - 128))),
        ];
        Assert.All(columns, column =>
        {
            string path = Write("a.parquet", Compression.Zstd, 1, ("name", Names), ("hash", column));
            using var file = CodeFile.Open(path, null, false, Options);
            var codes = new byte[300 * 8];
            file.Read(0, codes);
            Assert.Equal(bytes.SelectMany(code => code), codes);
        });
    }

    [Theory]
    [InlineData(0, -1, "row 0 (counted from 0) is null")]
    [InlineData(130, -1, "row 130 (counted from 0) is null")]
    [InlineData(131, 0, "row 131 (counted from 0) is null or empty")]
    [InlineData(140, 6, "row 140 (counted from 0) differs in length")]
    [InlineData(140, 14, "row 140 (counted from 0) differs in length")]
    [InlineData(299, 6, "row 299 (counted from 0) differs in length")]
    public void ANullOrRaggedRow_IsNamed(int row, int length, string cause)
    {
        float[]?[] rows = [.. Rows];
        rows[row] = length < 0 ? null : new float[length];
        Run.Sahfast("info", Write("a.parquet", Compression.Snappy, 0, ("v", rows)), "--verify").FailsWith(1, "a.parquet", cause);
    }

    [Fact]
    public void ARow_CostsAPageAndNotItsRowGroup()
    {
        string path = Folder["large.parquet"];
        using (var writer = new ParquetFileWriter(path, [new Column<float[]>("v")]))
        {
            using RowGroupWriter group = writer.AppendRowGroup();
            using LogicalColumnWriter<float[]> column = group.NextColumn().LogicalWriter<float[]>();
            column.WriteBatch(Enumerable.Range(0, 1 << 23).Select(at => (float)at).Chunk(256).ToArray());
        }

        long before = GC.GetAllocatedBytesForCurrentThread();
        using var file = VectorFile.Open(path, Options);
        var row = new float[256];
        file.Read(30_000, row);
        Assert.Equal(30_000 * 256, row[0]);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 12 << 20);
    }

    [Fact]
    public void Shards_AreIndexedWithTheirOwnIdsAndNames()
    {
        string[] shards = [.. Enumerable.Range(0, 2).Select(half => Write($"parts/{half}.parquet", Compression.Snappy, 0,
            ("key", Ids[(150 * half)..][..150]), ("title", Names[(150 * half)..][..150]), ("v", Rows[(150 * half)..][..150])))];
        string folder = Folder["parts"];
        string[][] ways =
        [
            [.. shards, "--ids", ":key", "--names", shards[0] + ":title"],
            [.. shards.Select(shard => shard + ":v"), "--ids", ":key", "--names", ":title"],
            [folder, "--ids", folder + ":key", "--names", folder],
        ];
        Assert.All(ways, way =>
        {
            using var index = Search.HashIndex.Open(Make("a.sahx", ["index", .. way, "--bits", "4"]));
            Assert.Equal(Ids.Zip(Names).Order(), index.Items.Select(item => (item.Id, item.Name!)).Order());
        });
    }

    [Theory]
    [MemberData(nameof(Writers))]
    public void ADamagedFile_IsReadOrRefusedByNameWithinBoundedMemory(Compression codec, int style)
    {
        byte[] original = File.ReadAllBytes(Write("a.parquet", codec, style, ("id", Ids[..9]), ("name", Names[..9]), ("v", Rows[..9])));
        string path = Folder["a.parquet"];
        var random = new SeededRandom(original.Length);
        int refused = 0;
        for (int mutant = 0; mutant < 40; mutant++)
        {
            // Most damage that changes the length is caught at the footer, before the pages are reached.
            byte[] bytes = mutant % 4 == 0 ? Mutation.Of(original, random) : [.. original];
            if (bytes.Length > 0)
            {
                bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
            }

            File.WriteAllBytes(path, bytes);
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception? refusal = Record.Exception(() =>
                (Read(path), ListFile.ReadIds(path, null, Options), ListFile.ReadNames(path, null, Options)));
            Assert.True(refusal is null || (refusal is InvalidDataException && refusal.Message.Contains(path)), $"{refusal}");
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 16 << 20);
            refused += refusal is null ? 0 : 1;
        }

        Assert.InRange(refused, 4, 40);
    }

    private static T[][] Convert<T>(Converter<float, T> convert) => Array.ConvertAll(Rows, row => Array.ConvertAll(row, convert));

    private static float[] Read(string path)
    {
        using var file = VectorFile.Open(path, Options);
        return file.ReadAll();
    }

    // Styles: dictionaries that overflow, plain pages of the second version with checksums, and two sets of the newer encodings.
    private string Write(string name, Compression codec, int style, params (string Name, Array Values)[] columns)
    {
        using var builder = new WriterPropertiesBuilder();
        builder.Compression(codec).DataPagesize(200).WriteBatchSize(30).DictionaryPagesizeLimit(1000);
        _ = style switch
        {
            0 => builder,
            1 => builder.DisableDictionary().DataPageVersion(ParquetDataPageVersion.V2).EnablePageChecksum(),
            _ => builder.DisableDictionary().Encoding(Encoding.ByteStreamSplit).Encoding("id", Encoding.DeltaBinaryPacked)
                .Encoding("name", style == 2 ? Encoding.DeltaByteArray : Encoding.DeltaLengthByteArray),
        };
        using WriterProperties properties = builder.Build();
        Directory.CreateDirectory(Path.GetDirectoryName(Folder[name])!);
        Column[] schema = [.. columns.Select(column => new Column(column.Values.GetType().GetElementType()!, column.Name))];
        using var writer = new ParquetFileWriter(Folder[name], schema, properties);
        for (int first = 0; first < columns[0].Values.Length; first += 128)
        {
            using RowGroupWriter group = writer.AppendRowGroup();
            foreach ((_, Array values) in columns)
            {
                using LogicalColumnWriter column = group.NextColumn().LogicalWriter();
                column.Apply(new Batch(values, first, Math.Min(128, values.Length - first)));
            }
        }

        writer.Close();
        return Folder[name];
    }

    private sealed class Batch(Array values, int first, int count) : ILogicalColumnWriterVisitor<bool>
    {
        public bool OnLogicalColumnWriter<TValue>(LogicalColumnWriter<TValue> columnWriter)
        {
            columnWriter.WriteBatch((TValue[])values, first, count);
            return true;
        }
    }
}
