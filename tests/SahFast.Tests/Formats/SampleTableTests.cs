using System.Text;
using System.Text.Json;
using SahFast.DataFiles;
using SahFast.DataFiles.Fields;
using SahFast.Formats;
using SahFast.Records;

namespace SahFast.Tests.Formats;

/// <summary>pyarrow wrote one table of three rows, with a column of each type, in four ways.</summary>
public class SampleTableTests : FormatTest
{
    private static readonly ReadOptions Options = DataFormats.ReadOptions;
    private static readonly float[] Vectors = [0.5f, -1, 2, 0.25f, 3, 0.125f, -0.75f, 1.5f, -2, 4, 0.375f, 1];

    public static TheoryData<string> Samples => ["plain.parquet", "spark.parquet", "lz4.feather", "stream.arrow"];

    [Theory]
    [MemberData(nameof(Samples))]
    public void Vectors_ComeFromListsBytesDecimalsAndSpark(string sample)
    {
        Assert.All(["", ":blob", ":decimals"], part => Assert.Equal(Vectors, Read(PathOf(sample) + part)));
        Assert.Equal([.. Vectors[..4], 0, 7, 0, 8, 0, 0, 0, 0], Read(PathOf(sample) + ":spark"));
        AssertRefused(PathOf(sample), "(counted from 0)", () => Read(PathOf(sample) + ":years"));
        using var file = VectorFile.Open(PathOf(sample), Options);
        var rows = new float[8];
        file.Read(1, rows);
        Assert.Equal(Vectors[4..], rows);
    }

    [Theory]
    [MemberData(nameof(Samples))]
    public void Keys_MayBeUuidsOrDecimals_AndTitlesNull(string sample)
    {
        string path = PathOf(sample);
        Assert.Equal("00000000-0000-0000-0000-000000000003", ListFile.ReadNames(path + ":uid", 3, Options)[2]);
        Assert.Equal([-7, 1L << 62, 0], ListFile.ReadIds(path + ":key", 3, Options));
        Assert.Equal<IEnumerable<string?>>(["é", null, "c"], ListFile.ReadNamesAcross([path + ":title"], 3, Options));
        AssertRefused(path, "row 1 (counted from 0) is null", () => ListFile.ReadNames(path + ":title", 3, Options));
        AssertRefused(path, "'1.50' is not an id", () => ListFile.ReadIds(path + ":price", 3, Options));
    }

    [Theory]
    [MemberData(nameof(Samples))]
    public void Fields_KeepTheirTypesAndNulls(string sample)
    {
        (string Name, FieldType Type, string Values)[] expected =
        [
            ("kind", FieldType.Text, "['x','y',null]"),
            ("price", FieldType.Real, "[1.5,null,-0.05]"),
            ("score", FieldType.Real, "[0.1,null,null]"),
            ("count", FieldType.Integer, "[4294967295,null,0]"),
            ("live", FieldType.Boolean, "[true,null,false]"),
            ("at", FieldType.Instant, "['2024-02-01T10:00:00.005Z',null,'1960-01-01T00:00:00Z']"),
            ("day", FieldType.Instant, "['2024-02-01T00:00:00Z',null,null]"),
            ("tags", FieldType.TextList, "[['a','b'],[],null]"),
            ("years", FieldType.IntegerList, "[[1],null,[2,3]]"),
            ("meta.year", FieldType.Integer, "[2020,null,null]"),
            ("meta", FieldType.Json, "[{'year':2020,'parts':[{'n':1},{'n':null}]},null,{'year':null,'parts':[]}]"),
            ("map", FieldType.Json, "[{'k':1,'l':null},{},null]"),
        ];
        using var file = FieldFile.Open([PathOf(sample)], [.. expected.Select(field => field.Name)], 3, Options);
        Assert.Equal(expected, file.Read(0, 3).Select((column, at) => (column.Name, file.Types[at], Show(column))));
    }

    internal static string PathOf(string sample) => Path.Combine(Checkout.Root, "tests", "SahFast.Fuzz", "Samples", sample);

    /// <summary>As a JSON array, with apostrophes for its quotes.</summary>
    internal static string Show(FieldColumn column)
    {
        using var bytes = new MemoryStream();
        using (var writer = new Utf8JsonWriter(bytes))
        {
            writer.WriteStartArray();
            Array.ForEach(column.Values.ToArray(), value => value.WriteTo(writer));
            writer.WriteEndArray();
        }

        return Encoding.UTF8.GetString(bytes.ToArray()).Replace(@"\u002B", "+", StringComparison.Ordinal).Replace('"', '\'');
    }

    private static float[] Read(string path)
    {
        using var file = VectorFile.Open(path, Options);
        return file.ReadAll();
    }
}
