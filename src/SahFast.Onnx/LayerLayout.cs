using System.Drawing;
using System.Numerics.Tensors;

namespace SahFast.Onnx;

/// <summary>Where the local features lie in a layer's tensor.</summary>
/// <param name="Dimension">The channels.</param>
/// <param name="ChannelsFirst">Whether each channel is a plane, as in a convolutional map.</param>
/// <param name="LeadingTokens">The class and register tokens that come before a transformer's patches.</param>
internal readonly record struct LayerLayout(int Dimension, bool ChannelsFirst, int LeadingTokens)
{
    /// <summary>Reads the layout from the shape that a batch of pictures gives: the positions have a picture's proportions.</summary>
    public static LayerLayout Of(long[] shape, int batch, Size picture) => (shape is [long first, ..] && first == batch ? shape : []) switch
    {
        [_, long channels] => new((int)channels, ChannelsFirst: false, 0),
        [_, long tokens, long channels] => new((int)channels, ChannelsFirst: false, (int)(tokens - Patches(tokens, picture))),
        [_, long height, long width, long channels] when Distortion(height, width, picture) < Distortion(width, channels, picture)
            && (height == width || picture.Height != picture.Width) => new((int)channels, ChannelsFirst: false, 0),
        [_, long channels, _, _] => new((int)channels, ChannelsFirst: true, 0),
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

    private static double Distortion(long height, long width, Size picture) =>
        Math.Abs(Math.Log((double)height * picture.Width / width / picture.Height));

    // The largest grid of square patches that the tokens suffice for.
    private static long Patches(long tokens, Size picture) => picture.Width == picture.Height
        ? (long)Math.Pow((int)Math.Sqrt(tokens), 2)
        : Enumerable.Range(1, Math.Min(picture.Width, picture.Height))
            .Select(patch => (long)(picture.Width / patch) * (picture.Height / patch)).FirstOrDefault(count => count <= tokens, tokens);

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
