using System.Drawing;
using System.Numerics.Tensors;
using SahFast.Imaging.Decoding;

namespace SahFast.Imaging.Duplicates;

/// <summary>A photo's brightness at its full size, and the blocks in which it was compressed. Turning it copies nothing.</summary>
internal sealed record Luma
{
    public const int BlockSide = 8;

    private const int Lobes = 3;

    private byte[] _values = [];
    private int _origin;
    private int _stepX = 1;
    private int _stepY;

    public int Width { get; private init; }

    public int Height { get; private init; }

    /// <summary>A JPEG's quantization steps, row by row, as the picture now lies.</summary>
    public int[]? Steps { get; private init; }

    /// <summary>The corner of its first whole block.</summary>
    public Point FirstBlock { get; private init; }

    /// <summary>The mean distance between red and green plus that between green and blue.</summary>
    public float Colour { get; private init; }

    public byte this[int x, int y] => _values[_origin + (x * _stepX) + (y * _stepY)];

    public static Luma Read(string path)
    {
        using Picture file = PhotoDecoder.Open(path);
        (bool mirrorX, bool mirrorY, bool transpose) = file.Orientation;
        file.Orientation = default;
        RgbImage picture = PhotoDecoder.Decode(file);
        ReadOnlySpan<uint> pixels = picture.Packed;
        var values = new byte[pixels.Length];
        long colour = 0;
        for (int at = 0; at < values.Length; at++)
        {
            (int red, int green, int blue) = ((byte)pixels[at], (byte)(pixels[at] >> 8), (byte)(pixels[at] >> 16));
            values[at] = (byte)(((19595 * red) + (38470 * green) + (7471 * blue) + 32768) >> 16);
            colour += Math.Abs(red - green) + Math.Abs(green - blue);
        }

        var stored = new Luma
        {
            _values = values,
            _stepY = picture.Width,
            Width = picture.Width,
            Height = picture.Height,
            Steps = file.Facts.Steps,
            Colour = (float)colour / values.Length,
        };
        return stored.Turned(new Symmetry(mirrorX, mirrorY, transpose));
    }

    /// <summary>The pixel, or the nearest within the picture.</summary>
    public byte Nearest(int x, int y) => this[Math.Clamp(x, 0, Width - 1), Math.Clamp(y, 0, Height - 1)];

    public Luma Turned(Symmetry symmetry)
    {
        static int Mirrored(int first, int length) => (length + BlockSide - first) % BlockSide;
        Luma mirrored = this with
        {
            _origin = _origin + (symmetry.MirrorX ? (Width - 1) * _stepX : 0) + (symmetry.MirrorY ? (Height - 1) * _stepY : 0),
            _stepX = symmetry.MirrorX ? -_stepX : _stepX,
            _stepY = symmetry.MirrorY ? -_stepY : _stepY,
            FirstBlock = new Point(
                symmetry.MirrorX ? Mirrored(FirstBlock.X, Width) : FirstBlock.X,
                symmetry.MirrorY ? Mirrored(FirstBlock.Y, Height) : FirstBlock.Y),
        };
        return !symmetry.Transpose ? mirrored : mirrored with
        {
            _stepX = mirrored._stepY,
            _stepY = mirrored._stepX,
            Width = Height,
            Height = Width,
            FirstBlock = new Point(mirrored.FirstBlock.Y, mirrored.FirstBlock.X),
            Steps = Steps?.Select((_, at) => Steps[(at % BlockSide * BlockSide) + (at / BlockSide)]).ToArray(),
        };
    }

    /// <summary>Resamples a box to one block with a Lanczos filter, which leaves whole pixels as they are.</summary>
    public void Sample(RectangleF box, Span<float> block)
    {
        (int left, float[][] across) = Taps(box.Left, box.Width / BlockSide);
        (int top, float[][] down) = Taps(box.Top, box.Height / BlockSide);
        var row = new float[across[0].Length];
        block.Clear();
        for (int y = 0; y < down[0].Length; y++)
        {
            for (int x = 0; x < row.Length; x++)
            {
                row[x] = Nearest(left + x, top + y);
            }

            for (int column = 0; column < BlockSide; column++)
            {
                float value = TensorPrimitives.Dot<float>(row, across[column]);
                for (int line = 0; line < BlockSide; line++)
                {
                    block[(line * BlockSide) + column] += value * down[line][y];
                }
            }
        }
    }

    private static (int First, float[][] Weights) Taps(float start, float step)
    {
        static float Sinc(float x) => x == 0 ? 1 : float.SinPi(x) / (MathF.PI * x);
        float width = Math.Max(1, step), reach = step == 1 && float.IsInteger(start) ? 0 : Lobes * width;
        int first = (int)MathF.Floor(start - reach), count = (int)MathF.Ceiling(start + (BlockSide * step) + reach) - first;
        var weights = new float[BlockSide][];
        for (int cell = 0; cell < BlockSide; cell++)
        {
            float[] taps = weights[cell] = new float[count];
            for (int tap = 0; tap < count; tap++)
            {
                float distance = (first - start + tap + 0.5f - ((cell + 0.5f) * step)) / width;
                taps[tap] = Math.Abs(distance) < Lobes ? Sinc(distance) * Sinc(distance / Lobes) : 0;
            }

            TensorPrimitives.Divide(taps, TensorPrimitives.Sum<float>(taps), taps);
        }

        return (first, weights);
    }
}
