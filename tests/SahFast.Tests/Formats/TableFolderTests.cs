using SahFast.DataFiles;
using SahFast.Formats;

namespace SahFast.Tests.Formats;

/// <summary>Folders that hold files beside their table's. Each data file has three rows, and apostrophes stand for quotes.</summary>
public class TableFolderTests : FormatTest
{
    private const string Commit = "_delta_log/0000000000000000000";
    private const string Iceberg = "{'current-snapshot-id':2,'snapshots':[{'snapshot-id':1},{'snapshot-id':2,'summary':";

    private readonly List<string> _notices = [];

    private string Table => Folder["t"];

    [Fact]
    public void ADeltaTable_GivesTheFilesOfItsLog()
    {
        SaveShards("old.parquet", "p=a b/new.parquet", "aborted.parquet", "_change_data/cdc.parquet");
        SaveText($"{Commit}0.json", "{'add':{'path':'old.parquet'}}");
        SaveText($"{Commit}1.json", "{'add':{'path':'p=a%20b/new.parquet'}}\n{'remove':{'path':'old.parquet'}}");
        Assert.Equal(3, Count(Table));
        Assert.Equal(3, Count(Folder["t/p=a b"]));
        Assert.Equal(3, Count(Folder.Root));
        Assert.Equal(3, ListFile.ReadIds(Table + ":key", null, DataFormats.ReadOptions).Length);

        Assert.Equal(6, Count(Folder["t/old.parquet"], Folder["t/p=a b/new.parquet"]));
        Assert.Contains(_notices, notice => notice.Contains("old.parquet: is not part of its table", StringComparison.Ordinal));
        File.Delete(Folder["t/p=a b/new.parquet"]);
        AssertRefused(Table, "is missing", () => Count(Table));
    }

    [Theory]
    [InlineData(Commit + "0.json", "{'add':{'path':'a.parquet','deletionVector':{'pathOrInlineDv':'x'}}}", "deletion vectors")]
    [InlineData(Commit + "0.json", "{'metaData':{'id':'t','configuration':{'delta.columnMapping.mode':'name'}}}", "column mapping")]
    [InlineData(Commit + "0.json", "{'protocol':{'minReaderVersion':3,'readerFeatures':['future']}}", "'future'")]
    [InlineData(Commit + "0.json", "{'add':{'path':'s3://bucket/a.parquet'}}", "elsewhere")]
    [InlineData(Commit + "0.json", "{'add':", "damaged")]
    [InlineData(Commit + "1.json", "{'add':{'path':'a.parquet'}}", "lacks version 0")]
    [InlineData(".hoodie/hoodie.properties", "", "Hudi")]
    [InlineData("metadata/v2.metadata.json", Iceberg + "{'total-data-files':'1'}}]}", "Iceberg")]
    [InlineData("metadata/00002-a.metadata.json", Iceberg + "{'total-data-files':'2','total-delete-files':'1'}}]}", "Iceberg")]
    public void ATableWhoseRowsAreNotKnown_IsRefusedByCause(string log, string text, string cause)
    {
        SaveShards("a.parquet", "data/b.parquet");
        SaveText(log, text);
        AssertRefused(Table, cause, () => Count(Table));
    }

    [Theory]
    [InlineData("metadata/v2.metadata.json", Iceberg + "{'total-data-files':'2','total-delete-files':'0'}}]}", 6)]
    [InlineData("_spark_metadata/0", "v1\n{'path':'file:///elsewhere/part-1.parquet','action':'add'}", 3)]
    [InlineData("_committed_7", "{'added':['part-1.parquet'],'removed':['part-0.parquet']}", 3)]
    public void OtherLogs_AreFollowed(string log, string text, int rows)
    {
        SaveShards("part-0.parquet", "part-1.parquet");
        SaveText("_SUCCESS", "");
        SaveText(log, text);
        Assert.Equal(rows, Count(Table));
    }

    [Fact]
    public void ShardsWithoutAnExtension_AreKnownByTheirContent()
    {
        SaveShards("000000_0", "part-1.c000", "c.parquet", "_metadata", "c.parquet.bak");
        SaveText("README", "notes");
        Assert.Equal(9, Count(Table));
    }

    [Fact]
    public void AHuggingFaceDataset_LeavesOutItsCaches()
    {
        byte[] stream = File.ReadAllBytes(SampleTableTests.PathOf("stream.arrow"));
        Save("t/data-00000-of-00001.arrow", stream);
        Save("t/cache-1f.arrow", stream);
        SaveText("dataset_info.json", "{}");
        SaveText("state.json", "{'_data_files':[{'filename':'data-00000-of-00001.arrow'}]}");
        Assert.Equal(3, Count(Table));
    }

    private void SaveShards(params string[] names) =>
        Array.ForEach(names, name => Save($"t/{name}", File.ReadAllBytes(SampleTableTests.PathOf("plain.parquet"))));

    private void SaveText(string name, string text) => Save($"t/{name}", text.Replace('\'', '"'));

    private long Count(params string[] paths)
    {
        using var file = VectorFile.OpenShards(paths, DataFormats.ReadOptions with { Notice = _notices.Add });
        return file.Count;
    }
}
