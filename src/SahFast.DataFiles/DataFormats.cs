using SahFast.DataFiles.Hdf5;
using SahFast.DataFiles.Parquet;
using SahFast.Formats;

namespace SahFast.DataFiles;

/// <summary>Adds Parquet and HDF5 to the formats that the engine reads.</summary>
public static class DataFormats
{
    /// <summary>
    /// Options with both formats, as in <c>VectorFile.Open("items.parquet", DataFormats.ReadOptions)</c>.
    /// HDF5 needs the system's libhdf5, which is loaded when the first such file is opened.
    /// </summary>
    public static ReadOptions ReadOptions { get; } = new() { Formats = [new ParquetFormat(), new Hdf5Format()] };
}
