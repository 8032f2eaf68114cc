using System.Drawing;
using System.Numerics.Tensors;

namespace SahFast.Imaging.Duplicates;

/// <summary>A picture's brightness, from 0 to 255, row by row. Boxes in it are shares of its sides.</summary>
internal sealed class GreyImage(int width, int height)
{
    public static RectangleF Whole => new(0, 0, 1, 1);

    public int Width => width;

    public int Height => height;

    public float[] Values { get; } = new float[width * height];

    public static GreyImage Of(RgbImage picture)
    {
        var grey = new GreyImage(picture.Width, picture.Height);
        ReadOnlySpan<uint> pixels = picture.Packed;
        for (int at = 0; at < pixels.Length; at++)
        {
            grey.Values[at] = (0.299f * (byte)pixels[at]) + (0.587f * (byte)(pixels[at] >> 8)) + (0.114f * (byte)(pixels[at] >> 16));
        }

        return grey;
    }

    public Span<float> Row(int y) => Values.AsSpan(y * width, width);

    public GreyImage Crop(RectangleF box, Size size) =>
        Rows(box.Top, box.Bottom, size.Height).Transposed().Rows(box.Left, box.Right, size.Width).Transposed();

    /// <summary>The band between two heights, resampled to a number of rows by a triangle filter as wide as the reduction.</summary>
    public GreyImage Rows(float top, float bottom, int count)
    {
        var band = new GreyImage(width, count);
        float step = (bottom - top) * height / count;
        float radius = Math.Max(1, step);
        for (int y = 0; y < count; y++)
        {
            float centre = Math.Clamp((top * height) + ((y + 0.5f) * step) - 0.5f, 0, height - 1);
            int last = Math.Min(height - 1, (int)(centre + radius));
            Span<float> row = band.Row(y);
            float total = 0;
            for (int source = Math.Max(0, (int)MathF.Ceiling(centre - radius)); source <= last; source++)
            {
                float weight = radius - Math.Abs(source - centre);
                TensorPrimitives.MultiplyAdd(Row(source), weight, row, row);
                total += weight;
            }

            TensorPrimitives.Multiply(row, 1 / total, row);
        }

        return band;
    }

    /// <summary>The range of tones without the outer fiftieths, so that a lamp does not hide how dark the rest is.</summary>
    public float Contrast()
    {
        float[] tones = [.. Values];
        Array.Sort(tones);
        return tones[^(1 + (tones.Length / 50))] - tones[tones.Length / 50];
    }

    public GreyImage Transposed() => new Symmetry(MirrorX: false, MirrorY: false, Transpose: true).Apply(this);

    /// <summary>
    /// Each value less its surroundings, over their contrast. Brightness and contrast drop out, and no caption outweighs the rest.
    /// </summary>
    public GreyImage Relief()
    {
        const float Noise = 2;
        GreyImage relief = Blurred();
        TensorPrimitives.Subtract(Values, relief.Values, relief.Values);
        var energy = new GreyImage(width, height);
        TensorPrimitives.MultiplyAdd(relief.Values, relief.Values, Noise * Noise, energy.Values);
        float[] contrast = energy.Blurred().Values;
        TensorPrimitives.Sqrt(contrast, contrast);
        TensorPrimitives.Divide(relief.Values, contrast, relief.Values);
        return relief;
    }

    private GreyImage Blurred() => Averaged(1).Averaged(width);

    // The mean of five values a stride apart. A row's end meets the next row's start, which disturbs only two columns a side.
    private GreyImage Averaged(int stride)
    {
        var mean = new GreyImage(width, height);
        Span<float> sums = mean.Values;
        ReadOnlySpan<float> values = Values;
        values.CopyTo(sums);
        for (int reach = stride; reach <= 2 * stride; reach += stride)
        {
            TensorPrimitives.Add(sums[reach..], values[..^reach], sums[reach..]);
            TensorPrimitives.Add(sums[..reach], values[..reach], sums[..reach]);
            TensorPrimitives.Add(sums[..^reach], values[reach..], sums[..^reach]);
            TensorPrimitives.Add(sums[^reach..], values[^reach..], sums[^reach..]);
        }

        TensorPrimitives.Multiply(sums, 0.2f, sums);
        return mean;
    }
}
