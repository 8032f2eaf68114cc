using System.Buffers;
using System.Drawing;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SahFast.Imaging.Decoding;

/// <summary>
/// Decodes a camera's JPEG at an eighth of its size, where a pixel is the mean of a block. Most of the file codes the blocks' detail,
/// which a general decoder takes symbol by symbol, and this one leaps over. The pixels are libjpeg's, but for rounding.
/// </summary>
internal sealed unsafe class EighthJpeg
{
    private const int BlockSide = 8;
    private const int BlockValues = HuffmanTable.BlockValues;

    // More than one unit can take: six blocks of 64 values, each of at most 31 bits.
    private const int PaddingBytes = 2048;

    private static readonly Vector128<float>[] QuadrantShares = ShareOut();

    private readonly JpegLayout _layout;
    private readonly RgbImage _image;
    private readonly Size _unit;
    private readonly int[] _means = new int[3];

    private EighthJpeg(JpegLayout layout)
    {
        _layout = layout;
        _unit = layout.Components[0].Blocks;
        _image = new RgbImage((layout.Size + new Size(BlockSide - 1, BlockSide - 1)) / BlockSide);
    }

    /// <summary>Null where the coded data are not flawless, which is for a general decoder to judge.</summary>
    public static RgbImage? TryDecode(ReadOnlySpan<byte> file, JpegLayout layout)
    {
        ReadOnlySpan<byte> scan = file[layout.ScanStart..];
        byte[] data = ArrayPool<byte>.Shared.Rent(scan.Length + PaddingBytes);
        List<int> ends = Unstuff(scan, data);
        var decoder = new EighthJpeg(layout);
        bool isWhole;
        fixed (byte* start = data)
        {
            isWhole = decoder.DecodeIntervals(start, ends);
        }

        ArrayPool<byte>.Shared.Return(data);
        return isWhole && !layout.Components.Any(part => part.Mean.HasFailed || part.Detail.HasFailed) ? decoder._image : null;
    }

    /// <summary>Copies the coded bytes without their escapes and markers, and returns where each restart interval ends.</summary>
    private static List<int> Unstuff(ReadOnlySpan<byte> scan, Span<byte> data)
    {
        List<int> ends = [];
        int length = 0;
        while (true)
        {
            int plain = scan.IndexOf((byte)0xFF) is >= 0 and int found ? found : scan.Length;
            scan[..plain].CopyTo(data[length..]);
            length += plain;
            scan = scan[plain..];
            if (scan is [_, 0, ..])
            {
                data[length++] = 0xFF;
            }
            else
            {
                ends.Add(length);
                if (scan is not [_, >= (byte)JpegMarker.FirstRestart and <= (byte)JpegMarker.LastRestart, ..])
                {
                    return ends;
                }
            }

            scan = scan[2..];
        }
    }

    /// <summary>For each coefficient in zigzag order, what it adds to the means of a block's four quadrants.</summary>
    private static Vector128<float>[] ShareOut()
    {
        static double HalfMean(int frequency, int half) => (frequency == 0 ? 1 : Math.Sqrt(2))
            * Enumerable.Range(4 * half, 4).Average(at => Math.Cos(((2 * at) + 1) * frequency * Math.PI / (2 * BlockSide)));
        static Vector128<float> Shares(int across, int down) => Vector128.Create<float>(
            [.. Enumerable.Range(0, 4).Select(part => (float)(HalfMean(across, part % 2) * HalfMean(down, part / 2) / BlockSide))]);

        return
        [
            .. Enumerable.Range(0, BlockValues).Select(at => (Across: at % BlockSide, Down: at / BlockSide))
                .OrderBy(wave => wave.Across + wave.Down).ThenBy(wave => (wave.Across + wave.Down) % 2 == 0 ? wave.Across : wave.Down)
                .Select(wave => Shares(wave.Across, wave.Down)),
        ];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<int> Clamp(Vector128<int> values) => Vector128.Clamp(values, Vector128<int>.Zero, Vector128.Create(255));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<int> Round(Vector128<float> values) =>
        Vector128.ConvertToInt32Native(Vector128.Floor(values + Vector128.Create(0.5f)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> ToChroma(Vector128<float> quadrants) =>
        Vector128.ConvertToSingle(Clamp(Round(quadrants) + Vector128.Create(128)) - Vector128.Create(128));

    private bool DecodeIntervals(byte* data, List<int> ends)
    {
        int across = (_image.Width + _unit.Width - 1) / _unit.Width;
        int units = across * ((_image.Height + _unit.Height - 1) / _unit.Height);
        int interval = _layout.RestartInterval > 0 ? _layout.RestartInterval : units;
        if ((long)ends.Count * interval < units)
        {
            return false;
        }

        for (int first = 0, number = 0; first < units; first += interval, number++)
        {
            var bits = new JpegBits(data + (number == 0 ? 0 : ends[number - 1]));
            Array.Clear(_means);
            for (int unit = first; unit < Math.Min(units, first + interval); unit++)
            {
                (int row, int column) = Math.DivRem(unit, across);
                DecodeUnit(ref bits, column * _unit.Width, row * _unit.Height);
                if (bits.Position > data + ends[number])
                {
                    return false;
                }
            }
        }

        return true;
    }

    private void DecodeUnit(ref JpegBits bits, int left, int top)
    {
        Span<int> means = stackalloc int[4];
        int blocks = _unit.Width * _unit.Height;
        for (int block = 0; block < blocks; block++)
        {
            means[block] = TakeMean(ref bits, 0);
        }

        Vector128<float> blue = default, red = default;
        if (_layout.Components.Length > 1)
        {
            // Colour at half the resolution both ways has four pixels to a block.
            blue = ToChroma(blocks == 4 ? TakeQuadrants(ref bits, 1) : Vector128.Create((float)TakeMean(ref bits, 1)));
            red = ToChroma(blocks == 4 ? TakeQuadrants(ref bits, 2) : Vector128.Create((float)TakeMean(ref bits, 2)));
        }

        Vector128<int> luma = Clamp(Vector128.Create<int>(means) + Vector128.Create(128));
        Vector128<int> pixels = Clamp(luma + Round(red * 1.402f))
            | (Clamp(luma + Round((blue * -0.34414f) - (red * 0.71414f))) << 8)
            | (Clamp(luma + Round(blue * 1.772f)) << 16)
            | Vector128.Create(0xFF << 24);
        pixels.CopyTo(means);
        Span<uint> packed = _image.Packed;
        for (int y = 0; y < _unit.Height && top + y < _image.Height; y++)
        {
            for (int x = 0; x < _unit.Width && left + x < _image.Width; x++)
            {
                packed[((top + y) * _image.Width) + left + x] = (uint)means[(y * _unit.Width) + x];
            }
        }
    }

    private int TakeMean(ref JpegBits source, int number)
    {
        // A copy stays in registers.
        JpegBits bits = source;
        JpegComponent component = _layout.Components[number];
        int mean = TakeFirstCoefficient(ref bits, component, number);
        component.Detail.SkipDetail(ref bits);
        source = bits;
        return ((mean * component.Steps[0]) + (BlockSide / 2)) >> 3;
    }

    private Vector128<float> TakeQuadrants(ref JpegBits source, int number)
    {
        JpegBits bits = source;
        JpegComponent component = _layout.Components[number];
        Vector128<float>[] shares = QuadrantShares;
        Vector128<float> sums = shares[0] * (TakeFirstCoefficient(ref bits, component, number) * component.Steps[0]);
        for (int last = 0; last < BlockValues - 1;)
        {
            int symbol = component.Detail.TakeSymbol(ref bits);
            int value = bits.TakeSigned(symbol & 0xF);
            last += HuffmanTable.Advance(symbol);
            if (last < BlockValues)
            {
                sums += shares[last] * (value * component.Steps[last]);
            }
        }

        source = bits;
        return sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int TakeFirstCoefficient(ref JpegBits bits, JpegComponent component, int number)
    {
        int size = component.Mean.TakeSymbol(ref bits) & 0xF;
        return _means[number] += bits.TakeSigned(size);
    }
}
