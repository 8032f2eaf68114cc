using SahFast.Formats;

namespace SahFast.DataFiles.Hdf5;

internal sealed class Hdf5Format : DataFormat
{
    public override bool Recognizes(ReadOnlySpan<byte> head) => head is [0x89, (byte)'H', (byte)'D', (byte)'F', ..];

    public override DataFile Open(Stream content, string? path) =>
        new Hdf5File(path ?? throw new InvalidDataException("is HDF5 that is gzipped or piped; unpack it to a file first"));
}
