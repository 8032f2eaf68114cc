using SahFast.DataFiles.Arrow;
using SahFast.DataFiles.Hdf5;
using SahFast.DataFiles.Parquet;
using SahFast.DataFiles.Tensors;
using SahFast.Formats;

namespace SahFast.DataFiles;

/// <summary>Adds Parquet, Arrow, HDF5, safetensors and word2vec's binary files to the formats that the engine reads.</summary>
public static class DataFormats
{
    /// <summary>
    /// Options with all of them, as in <c>VectorFile.Open("items.parquet", DataFormats.ReadOptions)</c>.
    /// HDF5 needs the system's libhdf5, which is loaded when the first such file is opened.
    /// </summary>
    public static ReadOptions ReadOptions { get; } = new()
    {
        Formats = [new ParquetFormat(), new Hdf5Format(), new ArrowFormat(), new SafetensorsFormat(), new Word2VecFormat()],
    };
}
