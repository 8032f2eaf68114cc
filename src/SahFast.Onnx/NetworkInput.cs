using System.Drawing;
using System.Globalization;
using SahFast.Imaging;
using SahFast.Onnx.Graph;

namespace SahFast.Onnx;

/// <summary>How a picture becomes a network's input tensor.</summary>
internal sealed record NetworkInput
{
    /// <summary>
    /// The usual stride of a convolutional network's last map. Its branches may disagree on sides that it does not divide.
    /// </summary>
    public const int Stride = 32;

    public const int MaxSide = 2048;

    private const double MaxAspect = 4;
    private const long MaxValues = 1 << 28;

    private readonly float[] _mean;
    private readonly float[] _deviation;

    public NetworkInput(NetworkOptions options, int side, bool channelsLast)
    {
        bool bundled = options.Path is null;
        Side = side;
        FixedSize = new Size(side, side);
        KeepAspect = options.KeepAspect ?? bundled;
        ChannelsLast = channelsLast;
        Colors = options.Colors ?? (bundled ? ColorOrder.Bgr : ColorOrder.Rgb);
        _mean = [.. options.Mean ?? InOrder(bundled ? [123.2f, 115.9f, 103.1f] : [123.675f, 116.28f, 103.53f])];
        _deviation = [.. options.Deviation ?? InOrder(bundled ? [1, 1, 1] : [58.395f, 57.12f, 57.375f])];
        if (side is < 1 or > MaxSide || (bundled && side % Stride != 0))
        {
            string rule = bundled ? $"a multiple of {Stride}" : "from 1";
            throw new ArgumentException($"the input size must be {rule} up to {MaxSide}, not {side}");
        }

        if (_mean.Length != 3 || _deviation.Length != 3 || !_mean.All(float.IsFinite) || !_deviation.All(d => float.IsFinite(d) && d > 0))
        {
            throw new ArgumentException("the mean and the deviation must be three finite numbers each, and the deviation above 0");
        }
    }

    public int Side { get; }

    /// <summary>How many times over a run takes the picture.</summary>
    public int Batch { get; private init; } = 1;

    public bool KeepAspect { get; }

    public bool ChannelsLast { get; }

    public ColorOrder Colors { get; }

    public string Mean => Format(_mean);

    public string Deviation => Format(_deviation);

    private Size FixedSize { get; init; }

    /// <summary>The numbers of a list such as <see cref="Mean"/>, with NaN for what is no number.</summary>
    public static float[] ParseList(string text) =>
        [.. text.Split(',').Select(part => float.TryParse(part, CultureInfo.InvariantCulture, out float value) ? value : float.NaN)];

    /// <summary>For a network that runs only on the oblong or the batch that its file fixes. Null if that would change nothing.</summary>
    public NetworkInput? InShapeOf(ImageInput own)
    {
        Size size = Side == (own.Height ?? own.Width) ? new Size(own.Width ?? Side, Side) : FixedSize;
        int batch = own.Batch ?? 1;
        bool differs = size != FixedSize || batch != Batch;
        return differs && !KeepAspect && 3.0 * batch * size.Width * size.Height <= MaxValues
            ? this with { FixedSize = size, Batch = batch }
            : null;
    }

    public Size SizeFor(Size photo)
    {
        if (!KeepAspect)
        {
            return FixedSize;
        }

        static int Whole(double side) => Stride * Math.Max(1, (int)Math.Round(side / Stride));
        double stretch = Math.Sqrt(Math.Clamp((double)photo.Width / photo.Height, 1 / MaxAspect, MaxAspect));
        return new Size(Whole(Side * stretch), Whole(Side / stretch));
    }

    public long[] Shape(Size size) => ChannelsLast ? [Batch, size.Height, size.Width, 3] : [Batch, 3, size.Height, size.Width];

    public void Fill(RgbImage image, Span<float> tensor)
    {
        ReadOnlySpan<uint> pixels = image.Packed;
        (int channelStep, int pixelStep) = ChannelsLast ? (1, 3) : (pixels.Length, 1);
        for (int channel = 0; channel < 3; channel++)
        {
            int shift = 8 * (Colors == ColorOrder.Bgr ? 2 - channel : channel);
            (float mean, float scale) = (_mean[channel], 1 / _deviation[channel]);
            Span<float> plane = tensor[(channel * channelStep)..];
            for (int pixel = 0; pixel < pixels.Length; pixel++)
            {
                plane[pixel * pixelStep] = ((byte)(pixels[pixel] >> shift) - mean) * scale;
            }
        }

        for (int copy = 1; copy < Batch; copy++)
        {
            tensor[..(3 * pixels.Length)].CopyTo(tensor[(copy * 3 * pixels.Length)..]);
        }
    }

    private static string Format(float[] values) => string.Join(',', values.Select(value => value.ToString(CultureInfo.InvariantCulture)));

    private float[] InOrder(float[] rgb) => Colors == ColorOrder.Bgr ? [rgb[2], rgb[1], rgb[0]] : rgb;
}
