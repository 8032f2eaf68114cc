using System.IO.Compression;
using System.IO.Hashing;

namespace SahFast.Formats;

/// <summary>Finds one array in a NumPy .npz. An uncompressed one is read in place.</summary>
internal static class NpzReader
{
    private const string Suffix = ".npy";

    /// <summary>Takes over <paramref name="source"/>, and returns the bytes of the .npy that the path chooses.</summary>
    public static ByteSource OpenMember(ByteSource source, InputPath path, CancellationToken cancellation)
    {
        try
        {
            using var stream = new SourceStream(source);
            using var archive = new ZipArchive(stream, ZipArchiveMode.Read);
            ZipArchiveEntry entry = Choose(archive, path);
            using Stream content = entry.Open();
            return Ownership.Pass(Extract(entry, content, stream, source, path, cancellation), member =>
                member.Length == entry.Length && Checksum(member, cancellation) == entry.Crc32
                    ? member
                    : throw path.Error($"is damaged: the checksum of {Quote.Of(entry.FullName)} does not match"));
        }
        catch (Exception exception) when (exception is InvalidDataException or NotSupportedException or EndOfStreamException
            && !exception.Message.StartsWith(path.File, StringComparison.Ordinal))
        {
            throw path.Error($"is a zip archive that is cut short or damaged ({Quote.Printable(exception.Message)})");
        }
    }

    private static ZipArchiveEntry Choose(ZipArchive archive, InputPath path)
    {
        List<ZipArchiveEntry> arrays = [.. archive.Entries.Where(entry => entry.FullName.EndsWith(Suffix, StringComparison.Ordinal))];
        if (arrays.Count == 0)
        {
            throw path.Error(ForeignFormats.DescribeArchive([.. archive.Entries.Select(entry => entry.FullName)]));
        }

        string[] names = [.. arrays.Select(entry => entry.FullName[..^Suffix.Length])];
        return arrays[path.ChoosePart(names, "arrays")];
    }

    private static ByteSource Extract(
        ZipArchiveEntry entry, Stream content, SourceStream archive, ByteSource source, InputPath path, CancellationToken cancellation)
    {
        // The framework does not tell where a member starts, but reading the first byte of a stored one does.
        if (entry.CompressedLength == entry.Length && content is not DeflateStream && content.ReadByte() >= 0)
        {
            long start = archive.Position - 1;
            return new SourceSlice(source, start, Math.Min(entry.Length, source.Length - start));
        }

        using (source)
        {
            return Spool.Fill(spool => spool.Append(content, path.ToString(), cancellation));
        }
    }

    private static uint Checksum(ByteSource member, CancellationToken cancellation)
    {
        var checksum = new Crc32();
        var chunk = new byte[Math.Min(member.Length, 1 << 18)];
        for (long offset = 0; offset < member.Length; offset += chunk.Length)
        {
            cancellation.ThrowIfCancellationRequested();
            Span<byte> part = chunk.AsSpan(0, (int)Math.Min(chunk.Length, member.Length - offset));
            member.Read(offset, part);
            checksum.Append(part);
        }

        return checksum.GetCurrentHashAsUInt32();
    }
}
