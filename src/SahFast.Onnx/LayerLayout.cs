using System.Numerics.Tensors;

namespace SahFast.Onnx;

/// <summary>Where the local features lie in a layer's tensor.</summary>
/// <param name="Dimension">The channels.</param>
/// <param name="ChannelsFirst">Whether each channel is a plane, as in a convolutional map.</param>
/// <param name="LeadingTokens">The class and register tokens that come before a transformer's patches.</param>
internal readonly record struct LayerLayout(int Dimension, bool ChannelsFirst, int LeadingTokens)
{
    /// <summary>Reads the layout from the shape that a square picture gives: its positions form a square too.</summary>
    public static LayerLayout Of(long[] shape) => shape switch
    {
        [1, long channels] => new((int)channels, ChannelsFirst: false, 0),
        [1, long tokens, long channels] => new((int)channels, ChannelsFirst: false, (int)(tokens - Math.Pow((int)Math.Sqrt(tokens), 2))),
        [1, long height, long width, long channels] when height == width && width != channels =>
            new((int)channels, ChannelsFirst: false, 0),
        [1, long channels, _, _] => new((int)channels, ChannelsFirst: true, 0),
        _ => throw new InvalidDataException($"gives the shape {string.Join('×', shape)}, which is no map, list of tokens or vector"),
    };

    /// <summary>The tensor as features, one a row.</summary>
    public ReadOnlySpan<float> Read(ReadOnlySpan<float> tensor, GlobalPooling pooling, ref float[] buffer)
    {
        tensor = tensor[(LeadingTokens * Dimension)..];
        Span<float> rows = Buffers.Take(ref buffer, tensor.Length);
        if (ChannelsFirst)
        {
            Transpose(tensor, rows);
        }
        else
        {
            tensor.CopyTo(rows);
        }

        return pooling == GlobalPooling.None ? rows : Pool(rows, pooling);
    }

    private void Transpose(ReadOnlySpan<float> planes, Span<float> rows)
    {
        int positions = planes.Length / Dimension;
        for (int position = 0; position < positions; position++)
        {
            Span<float> row = rows.Slice(position * Dimension, Dimension);
            for (int channel = 0; channel < row.Length; channel++)
            {
                row[channel] = planes[(channel * positions) + position];
            }
        }
    }

    private Span<float> Pool(Span<float> rows, GlobalPooling pooling)
    {
        Span<float> pooled = rows[..Dimension];
        for (int start = Dimension; start < rows.Length; start += Dimension)
        {
            if (pooling == GlobalPooling.Max)
            {
                TensorPrimitives.Max(pooled, rows.Slice(start, Dimension), pooled);
            }
            else
            {
                TensorPrimitives.Add(pooled, rows.Slice(start, Dimension), pooled);
            }
        }

        TensorPrimitives.Divide(pooled, pooling == GlobalPooling.Max ? 1 : rows.Length / Dimension, pooled);
        return pooled;
    }
}
