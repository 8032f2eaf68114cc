using Apache.Arrow;
using Apache.Arrow.Types;
using SahFast.Cli.Tests.Commands;
using SahFast.DataFiles;
using SahFast.Formats;

namespace SahFast.Cli.Tests.Inputs;

/// <summary>The lists that Hugging Face's datasets, Polars and LanceDB put into Parquet.</summary>
public class ArrowListTests : CommandTest
{
    private static readonly float[] Values = [0.5f, -1, 3, 4, 0.125f, -6];

    [Theory]
    [InlineData("fixed")]
    [InlineData("large")]
    [InlineData("half")]
    [InlineData("outer.inner")]
    public void AList_GivesItsRows(string column)
    {
        FloatArray singles = new FloatArray.Builder().AppendRange(Values).Build();
        HalfFloatArray halves = new HalfFloatArray.Builder().AppendRange(Values.Select(value => (Half)value)).Build();
        ArrowBuffer offsets = new ArrowBuffer.Builder<long>().AppendRange([0, 3, 6]).Build();
        var sized = new FixedSizeListArray(new FixedSizeListType(FloatType.Default, 3), 2, singles, ArrowBuffer.Empty);
        var outer = new StructType([new Apache.Arrow.Field("inner", sized.Data.DataType, nullable: false)]);
        using RecordBatch batch = new RecordBatch.Builder()
            .Append("fixed", true, sized)
            .Append("large", false, new LargeListArray(new LargeListType(FloatType.Default), 2, offsets, singles, ArrowBuffer.Empty))
            .Append("half", true, new FixedSizeListArray(new FixedSizeListType(HalfFloatType.Default, 3), 2, halves, ArrowBuffer.Empty))
            .Append("outer", true, new StructArray(outer, 2, [sized], ArrowBuffer.Empty))
            .Build();
        using (var writer = new ParquetSharp.Arrow.FileWriter(Folder["a.parquet"], batch.Schema))
        {
            writer.WriteRecordBatch(batch.Clone());
            writer.Close();
        }

        using var file = VectorFile.Open($"{Folder["a.parquet"]}:{column}", DataFormats.ReadOptions);
        Assert.Equal(3, file.Dimension);
        Assert.Equal(Values, file.ReadAll());
    }
}
