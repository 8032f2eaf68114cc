using System.Buffers;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace SahFast.Formats;

/// <summary>Reads one set of local features out of an array, one feature a row.</summary>
internal static class SetReader
{
    // Enough channels at a time that the writes run on for the prefetcher, and few enough that the reads stay in cache.
    private const int BandChannels = 128;

    public static Span<float> Read(NumericArray array, SetShape shape, long set, ref float[] buffer)
    {
        Span<float> features = Buffers.Take(ref buffer, shape.Features * shape.Dimension);
        long first = set * features.Length;
        if (!shape.ChannelsFirst || features.IsEmpty)
        {
            array.ReadValues(first, features);
            return features;
        }

        // Small maps take several bands a read, since a system call costs more than their bytes do.
        int channelsPerRead = Math.Min(shape.Dimension, BandChannels * Math.Max(1, 256 / shape.Features));
        float[] planes = ArrayPool<float>.Shared.Rent(channelsPerRead * shape.Features);
        for (int channel = 0; channel < shape.Dimension; channel += channelsPerRead)
        {
            Span<float> part = planes.AsSpan(0, Math.Min(channelsPerRead, shape.Dimension - channel) * shape.Features);
            array.ReadValues(first + ((long)channel * shape.Features), part);
            Transpose(part, shape.Features, features[channel..], shape.Dimension);
        }

        ArrayPool<float>.Shared.Return(planes);
        return features;
    }

    private static void Transpose(ReadOnlySpan<float> planes, int positions, Span<float> features, int stride)
    {
        int channels = planes.Length / positions;
        (int tiledChannels, int tiledPositions) = Sse.IsSupported ? (channels & ~3, positions & ~3) : (0, 0);
        for (int position = 0; position < tiledPositions; position += 4)
        {
            for (int channel = 0; channel < tiledChannels; channel += 4)
            {
                TransposeTile(in planes[(channel * positions) + position], (nuint)positions,
                    ref features[(position * stride) + channel], (nuint)stride);
            }
        }

        for (int position = 0; position < positions; position++)
        {
            for (int channel = position < tiledPositions ? tiledChannels : 0; channel < channels; channel++)
            {
                features[(position * stride) + channel] = planes[(channel * positions) + position];
            }
        }
    }

    private static void TransposeTile(ref readonly float source, nuint sourceStride, ref float target, nuint targetStride)
    {
        Vector128<float> a = Vector128.LoadUnsafe(in source), b = Vector128.LoadUnsafe(in source, sourceStride);
        Vector128<float> c = Vector128.LoadUnsafe(in source, 2 * sourceStride), d = Vector128.LoadUnsafe(in source, 3 * sourceStride);
        (Vector128<float> abLow, Vector128<float> abHigh) = (Sse.UnpackLow(a, b), Sse.UnpackHigh(a, b));
        (Vector128<float> cdLow, Vector128<float> cdHigh) = (Sse.UnpackLow(c, d), Sse.UnpackHigh(c, d));
        Sse.MoveLowToHigh(abLow, cdLow).StoreUnsafe(ref target);
        Sse.MoveHighToLow(cdLow, abLow).StoreUnsafe(ref target, targetStride);
        Sse.MoveLowToHigh(abHigh, cdHigh).StoreUnsafe(ref target, 2 * targetStride);
        Sse.MoveHighToLow(cdHigh, abHigh).StoreUnsafe(ref target, 3 * targetStride);
    }
}
