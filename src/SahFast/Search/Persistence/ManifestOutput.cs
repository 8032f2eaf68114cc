using SahFast.Search.Segments;

namespace SahFast.Search.Persistence;

/// <summary>A manifest as it is being written.</summary>
/// <param name="place">Puts a section in the file, unless it is there, and returns its offset.</param>
internal sealed class ManifestOutput(Func<Section, long> place) : BinaryWriter(new MemoryStream())
{
    public byte[] ToArray() => ((MemoryStream)BaseStream).ToArray();

    public void WriteSections(params IEnumerable<Section> sections)
    {
        foreach (Section section in sections)
        {
            Write(place(section));
            Write(section.Length);
        }
    }
}
