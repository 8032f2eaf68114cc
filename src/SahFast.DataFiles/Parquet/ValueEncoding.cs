namespace SahFast.DataFiles.Parquet;

internal enum ValueEncoding
{
    Plain,
    PlainDictionary = 2,
    Runs,
    Deltas = 5,
    DeltaLengths,
    DeltaPrefixes,
    Dictionary,
    ByteStreamSplit,
}
