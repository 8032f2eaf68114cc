using System.Buffers.Binary;
using System.Drawing;

namespace SahFast.Imaging.Decoding;

/// <summary>One component of a JPEG: its blocks in each unit, its quantization steps in zigzag order, and its codes.</summary>
internal sealed record JpegComponent(Size Blocks, byte[] Steps, HuffmanTable Mean, HuffmanTable Detail);

/// <summary>The header of a JPEG as cameras write it: grey or YCbCr, in one scan, with colour at full or half resolution.</summary>
internal sealed class JpegLayout
{
    private readonly Dictionary<int, HuffmanTable?> _codes = [];
    private readonly Dictionary<int, byte[]> _steps = [];
    private byte[] _frame = [];

    public Size Size { get; private set; }

    public JpegComponent[] Components { get; private set; } = [];

    /// <summary>The units between two restart markers, or 0.</summary>
    public int RestartInterval { get; private set; }

    public byte[]? IccProfile { get; private set; }

    /// <summary>Where the coded data begin.</summary>
    public int ScanStart { get; private set; }

    /// <summary>Null for a JPEG of any other kind.</summary>
    public static JpegLayout? TryRead(ReadOnlySpan<byte> file)
    {
        var layout = new JpegLayout();
        for (var segments = new JpegSegments(file); segments.MoveNext() && layout.Take(segments);)
        {
            if (segments.Marker == JpegMarker.Scan)
            {
                layout.ScanStart = file.Length - segments.Rest.Length;
                return layout;
            }
        }

        return null;
    }

    private bool Take(JpegSegments segment)
    {
        ReadOnlySpan<byte> body = segment.Body;
        switch (segment.Marker)
        {
            case JpegMarker.BaselineFrame or JpegMarker.ExtendedFrame when segment.IsOrdinaryFrame && _frame.Length == 0:
                Size = segment.FrameSize;
                _frame = body.Slice(6, 3 * body[5]).ToArray();
                return true;
            case JpegMarker.HuffmanTables:
                return TakeCodes(body);
            case JpegMarker.QuantizationTables:
                return TakeSteps(body);
            case JpegMarker.RestartInterval when body.Length == 2:
                RestartInterval = BinaryPrimitives.ReadUInt16BigEndian(body);
                return true;
            case JpegMarker.Scan:
                return TakeScan(body);
            case JpegMarker.Adobe:
                // Its last byte says that the components are YCbCr.
                return body is [.., 1];
            case >= JpegMarker.FirstApplication when body.StartsWith("ICC_PROFILE\0"u8):
                IccProfile = body[12..] is [1, 1, .. var whole] ? whole.ToArray() : null;
                return IccProfile is not null;
            default:
                return segment.Marker >= JpegMarker.FirstApplication;
        }
    }

    private bool TakeCodes(ReadOnlySpan<byte> body)
    {
        const int HeaderBytes = 17;
        while (body.Length >= HeaderBytes)
        {
            int length = HeaderBytes + body[1..HeaderBytes].ToArray().Sum(count => count);
            if (length > body.Length)
            {
                return false;
            }

            _codes[body[0]] = HuffmanTable.TryCreate(body[1..HeaderBytes], body[HeaderBytes..length]);
            body = body[length..];
        }

        return body.IsEmpty;
    }

    private bool TakeSteps(ReadOnlySpan<byte> body)
    {
        const int TableBytes = 1 + HuffmanTable.BlockValues;
        for (; body is [< 4, ..] && body.Length >= TableBytes; body = body[TableBytes..])
        {
            _steps[body[0]] = body[1..TableBytes].ToArray();
        }

        return body.IsEmpty;
    }

    private bool TakeScan(ReadOnlySpan<byte> body)
    {
        const int DetailClass = 0x10;
        int count = _frame.Length / 3;
        bool isUsual = _frame is [_, 0x11, _]
            or [0 or 1, 0x11 or 0x21 or 0x12 or 0x22, _, 1 or 2, 0x11, _, 2 or 3, 0x11, _];
        if (!isUsual || body.Length != 4 + (2 * count) || body[0] != count || body is not [.., 0, 63, 0])
        {
            return false;
        }

        Components = new JpegComponent[count];
        for (int number = 0; number < count; number++)
        {
            ReadOnlySpan<byte> inFrame = _frame.AsSpan(3 * number, 3), inScan = body.Slice(1 + (2 * number), 2);
            if (inScan[0] != inFrame[0] || _steps.GetValueOrDefault(inFrame[2]) is not { } steps
                || _codes.GetValueOrDefault(inScan[1] >> 4) is not { } mean
                || _codes.GetValueOrDefault(DetailClass + (inScan[1] & 0xF)) is not { } detail)
            {
                return false;
            }

            Components[number] = new JpegComponent(new Size(inFrame[1] >> 4, inFrame[1] & 0xF), steps, mean, detail);
        }

        return true;
    }
}
