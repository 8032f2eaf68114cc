using System.Buffers.Binary;
using System.Drawing;

namespace SahFast.Imaging.Decoding;

internal enum JpegMarker : byte
{
    BaselineFrame = 0xC0,
    ExtendedFrame = 0xC1,
    ProgressiveFrame = 0xC2,
    HuffmanTables = 0xC4,
    FirstRestart = 0xD0,
    LastRestart = 0xD7,
    Start = 0xD8,
    End = 0xD9,
    Scan = 0xDA,
    QuantizationTables = 0xDB,
    RestartInterval = 0xDD,
    FirstApplication = 0xE0,
    Exif = 0xE1,
    Keywords = 0xED,
    Adobe = 0xEE,
    Comment = 0xFE,
}

/// <summary>Steps through the marked segments of a JPEG, past the coded data between them, until its end marker.</summary>
internal ref struct JpegSegments(ReadOnlySpan<byte> file)
{
    public JpegMarker Marker { get; private set; }

    public ReadOnlySpan<byte> Body { get; private set; }

    /// <summary>All that follows the segment.</summary>
    public ReadOnlySpan<byte> Rest { get; private set; } = file[2..];

    /// <summary>Whether the segment is the header of a Huffman-coded frame of 8-bit samples, long enough for its components.</summary>
    public readonly bool IsOrdinaryFrame => Marker is >= JpegMarker.BaselineFrame and <= JpegMarker.ProgressiveFrame
        && Body is [8, _, _, _, _, > 0 and var components, .. var rest] && rest.Length >= 3 * components;

    public readonly Size FrameSize =>
        new(BinaryPrimitives.ReadUInt16BigEndian(Body[3..]), BinaryPrimitives.ReadUInt16BigEndian(Body[1..]));

    public bool MoveNext()
    {
        for (int at; (at = Rest.IndexOf((byte)0xFF)) >= 0 && at + 1 < Rest.Length;)
        {
            Marker = (JpegMarker)Rest[at + 1];
            Rest = Rest[(at + 1)..];
            if ((byte)Marker is 0 or 0xFF || Marker is >= JpegMarker.FirstRestart and <= JpegMarker.LastRestart)
            {
                continue;
            }

            int length = Rest.Length < 3 ? 0 : BinaryPrimitives.ReadUInt16BigEndian(Rest[1..]);
            if (Marker is JpegMarker.End or JpegMarker.Start or < JpegMarker.BaselineFrame || length < 2 || length >= Rest.Length)
            {
                return false;
            }

            Body = Rest[3..(length + 1)];
            Rest = Rest[(length + 1)..];
            return true;
        }

        return false;
    }
}
