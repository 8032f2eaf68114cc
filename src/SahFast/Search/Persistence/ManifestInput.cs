using SahFast.Search.Segments;

namespace SahFast.Search.Persistence;

/// <summary>A manifest as it is being read. Each size is held to what the kernels will assume.</summary>
internal sealed class ManifestInput(byte[] manifest, int version, FileMapping mapping) : BinaryReader(new MemoryStream(manifest))
{
    public int Version => version;

    public bool IsAtEnd => BaseStream.Position == manifest.Length;

    public Section ReadSection() => mapping.GetSection(ReadInt64(), ReadInt32());

    public Section ReadSection(long length)
    {
        Section section = ReadSection();
        Require(section.Length == length);
        return section;
    }

    public Section ReadOptionalSection(long length)
    {
        Section section = ReadSection();
        Require(section.Length == 0 || section.Length == length);
        return section;
    }

    public ByteRuns ReadRuns(int count) => new(ReadOptionalSection((long)count * sizeof(int)), ReadSection());

    public int ReadInt32(int least, int most)
    {
        int value = ReadInt32();
        Require(value >= least && value <= most);
        return value;
    }

    public long ReadCount()
    {
        long count = ReadInt64();
        Require(count >= 0);
        return count;
    }

    /// <summary>A count, and then so many things.</summary>
    public T[] ReadList<T>(int most, Func<T> read) =>
        [.. Enumerable.Range(0, ReadInt32(0, Math.Min(most, manifest.Length))).Select(_ => read())];

    public void Require(bool condition)
    {
        if (!condition)
        {
            throw IndexDamage.Of(mapping.Path, $"its manifest holds an impossible value before its byte {BaseStream.Position}");
        }
    }
}
