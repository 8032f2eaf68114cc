using System.Buffers;
using System.Drawing;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace SahFast.Imaging.Decoding;

/// <summary>Resizes with a triangle filter as wide as the reduction, so that fine detail averages out instead of aliasing.</summary>
internal static class Resampler
{
    private const int Channels = RgbImage.PixelBytes;

    /// <summary>Resamples a box of premultiplied RGBA pixels, and puts what is transparent on white, or on black.</summary>
    public static RgbImage Resample(ReadOnlySpan<byte> pixels, Size source, RectangleF box, Size target, bool onBlack = false)
    {
        Vector128<float> ground = onBlack ? Vector128.Create(0f, 0, 0, 1) : Vector128<float>.One;
        var across = new Taps(box.Left, box.Width, source.Width, target.Width);
        var down = new Taps(box.Top, box.Height, source.Height, target.Height);
        var result = new RgbImage(target);
        int left = across.First(0);
        int length = (across.First(target.Width - 1) + across.Count - left) * Channels;
        float[] rented = ArrayPool<float>.Shared.Rent(length);
        Span<float> blended = rented.AsSpan(0, length);
        for (int y = 0; y < target.Height; y++)
        {
            blended.Clear();
            int row = down.First(y);
            foreach (float weight in down.Weights(y))
            {
                if (weight != 0)
                {
                    AddRow(pixels.Slice(((row * source.Width) + left) * Channels, length), weight, blended);
                }

                row++;
            }

            Span<uint> destination = result.Packed.Slice(y * target.Width, target.Width);
            BlendAcross(MemoryMarshal.Cast<float, Vector128<float>>(blended), across, ground, destination);
        }

        ArrayPool<float>.Shared.Return(rented);
        return result;
    }

    private static void AddRow(ReadOnlySpan<byte> row, float weight, Span<float> sums)
    {
        ReadOnlySpan<Vector<byte>> blocks = MemoryMarshal.Cast<byte, Vector<byte>>(row);
        Span<Vector<float>> blockSums = MemoryMarshal.Cast<float, Vector<float>>(sums);
        for (int block = 0; block < blocks.Length; block++)
        {
            Span<Vector<float>> sum = blockSums.Slice(4 * block, 4);
            Vector.Widen(blocks[block], out Vector<ushort> low, out Vector<ushort> high);
            sum[0] += Vector.ConvertToSingle(Vector.AsVectorInt32(Vector.WidenLower(low))) * weight;
            sum[1] += Vector.ConvertToSingle(Vector.AsVectorInt32(Vector.WidenUpper(low))) * weight;
            sum[2] += Vector.ConvertToSingle(Vector.AsVectorInt32(Vector.WidenLower(high))) * weight;
            sum[3] += Vector.ConvertToSingle(Vector.AsVectorInt32(Vector.WidenUpper(high))) * weight;
        }

        for (int at = blocks.Length * Vector<byte>.Count; at < row.Length; at++)
        {
            sums[at] += row[at] * weight;
        }
    }

    private static void BlendAcross(ReadOnlySpan<Vector128<float>> row, Taps across, Vector128<float> ground, Span<uint> destination)
    {
        int left = across.First(0);
        for (int x = 0; x < destination.Length; x++)
        {
            ReadOnlySpan<float> weights = across.Weights(x);
            ReadOnlySpan<Vector128<float>> window = row.Slice(across.First(x) - left, weights.Length);
            Vector128<float> pixel = Vector128<float>.Zero;
            for (int tap = 0; tap < weights.Length; tap++)
            {
                pixel += window[tap] * weights[tap];
            }

            // Premultiplied colour over white is colour + 255 - alpha. The half rounds.
            pixel += Vector128.Max(ground * (255.5f - pixel[3]), (Vector128<float>.One - ground) / 2);
            Vector128<int> whole = Vector128.Min(Vector128.ConvertToInt32Native(pixel), Vector128.Create(255));
            Vector128<short> halves = Vector128.Narrow(whole, whole);
            destination[x] = Vector128.Narrow(halves, halves).AsUInt32().ToScalar();
        }
    }

    /// <summary>For each target position along one axis, a window of source positions and their weights.</summary>
    private sealed class Taps
    {
        private readonly int[] _first;
        private readonly float[] _weights;

        public Taps(double start, double extent, int sourceLength, int targetLength)
        {
            double step = extent / targetLength;
            double radius = Math.Max(1, step);
            Count = Math.Min(sourceLength, (int)Math.Ceiling(2 * radius));
            _first = new int[targetLength];
            _weights = new float[targetLength * Count];
            for (int position = 0; position < targetLength; position++)
            {
                double centre = start + ((position + 0.5) * step) - 0.5;
                int first = _first[position] = Math.Clamp((int)Math.Floor(centre - radius) + 1, 0, sourceLength - Count);
                Span<float> weights = _weights.AsSpan(position * Count, Count);
                double sum = 0;
                for (int tap = 0; tap < Count; tap++)
                {
                    sum += weights[tap] = (float)Math.Max(0, 1 - (Math.Abs(first + tap - centre) / radius));
                }

                foreach (ref float weight in weights)
                {
                    weight = (float)(weight / sum);
                }
            }
        }

        public int Count { get; }

        public int First(int position) => _first[position];

        public ReadOnlySpan<float> Weights(int position) => _weights.AsSpan(position * Count, Count);
    }
}
