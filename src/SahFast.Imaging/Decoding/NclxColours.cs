using System.Numerics;

namespace SahFast.Imaging.Decoding;

/// <summary>Converts to sRGB the colours that a HEIC or AVIF file states by the code points of ITU-T H.273.</summary>
internal sealed class NclxColours
{
    private const int Pq = 16, Hlg = 18, Levels = 4095;

    // ITU-R BT.2408 puts the white of paper at 203 cd/m². Above the knee, brighter lights are pressed into what is left.
    private const float WhiteNits = 203, PqNits = 10_000, HlgNits = 1000, Knee = 0.85f;

    private static readonly Matrix4x4 SrgbToXyz = ToXyz(new(0.64f, 0.33f), new(0.3f, 0.6f), new(0.15f, 0.06f));
    private static readonly byte[] SrgbOfLight = [.. Enumerable.Range(0, Levels + 1).Select(level => EncodeSrgb((float)level / Levels))];

    private readonly int _transfer;
    private readonly float[] _light;
    private readonly Matrix4x4 _toSrgb;

    private NclxColours(Matrix4x4 toXyz, int transfer)
    {
        _transfer = transfer;
        _light = [.. Enumerable.Range(0, 256).Select(value => Light(transfer, value / 255f))];
        Matrix4x4.Invert(SrgbToXyz, out Matrix4x4 fromXyz);
        _toSrgb = toXyz * fromXyz;
    }

    /// <summary>Null where the colours are sRGB's or unknown.</summary>
    public static NclxColours? Of(int primaries, int transfer)
    {
        Matrix4x4 toXyz = primaries switch
        {
            9 => ToXyz(new(0.708f, 0.292f), new(0.17f, 0.797f), new(0.131f, 0.046f)),
            11 or 12 => ToXyz(new(0.68f, 0.32f), new(0.265f, 0.69f), new(0.15f, 0.06f)),
            _ => SrgbToXyz,
        };
        return toXyz != SrgbToXyz || transfer is 5 or 8 or 17 or Pq or Hlg ? new NclxColours(toXyz, transfer) : null;
    }

    /// <summary>Converts RGBA pixels, whose alpha is not multiplied in.</summary>
    public void Convert(Span<byte> pixels)
    {
        for (int at = 0; at < pixels.Length; at += RgbImage.PixelBytes)
        {
            var light = new Vector3(_light[pixels[at]], _light[pixels[at + 1]], _light[pixels[at + 2]]);
            if (_transfer == Hlg)
            {
                light *= HlgNits / WhiteNits * MathF.Pow(Vector3.Dot(light, new Vector3(0.2627f, 0.678f, 0.0593f)), 0.2f);
            }

            light = Vector3.TransformNormal(light, _toSrgb);
            float peak = Math.Max(light.X, Math.Max(light.Y, light.Z));
            if (_transfer is Pq or Hlg && peak > Knee)
            {
                float excess = (peak - Knee) / (1 - Knee);
                light *= (Knee + ((1 - Knee) * excess / (1 + excess))) / peak;
            }

            light = (Vector3.Clamp(light, Vector3.Zero, Vector3.One) * Levels) + new Vector3(0.5f);
            pixels[at] = SrgbOfLight[(int)light.X];
            pixels[at + 1] = SrgbOfLight[(int)light.Y];
            pixels[at + 2] = SrgbOfLight[(int)light.Z];
        }
    }

    public static byte EncodeSrgb(float light) =>
        (byte)(0.5f + (255 * (light <= 0.0031308f ? 12.92f * light : (1.055f * MathF.Pow(light, 1 / 2.4f)) - 0.055f)));

    // The curves of ordinary video are shown as sRGB's, as browsers do.
    private static float Light(int transfer, float signal) => transfer switch
    {
        5 => MathF.Pow(signal, 2.8f),
        8 => signal,
        17 => MathF.Pow(signal, 2.6f),
        Pq => PqNits / WhiteNits * PqLight(MathF.Pow(signal, 1 / 78.84375f)),
        Hlg => signal <= 0.5f ? signal * signal / 3 : (MathF.Exp((signal - 0.55991073f) / 0.17883277f) + 0.28466892f) / 12,
        _ => signal <= 0.04045f ? signal / 12.92f : MathF.Pow((signal + 0.055f) / 1.055f, 2.4f),
    };

    private static float PqLight(float root) => MathF.Pow(Math.Max(0, root - 0.8359375f) / (18.8515625f - (18.6875f * root)), 6.277395f);

    // Each row is a primary, scaled so that the three add up to the white of D65.
    private static Matrix4x4 ToXyz(Vector2 red, Vector2 green, Vector2 blue)
    {
        static Vector4 Row(Vector2 colour) => new(colour.X, colour.Y, 1 - colour.X - colour.Y, 0);
        Matrix4x4 primaries = Matrix4x4.Create(Row(red), Row(green), Row(blue), Vector4.UnitW);
        Matrix4x4.Invert(primaries, out Matrix4x4 inverse);
        return Matrix4x4.CreateScale(Vector3.TransformNormal(new Vector3(0.95047f, 1, 1.08883f), inverse)) * primaries;
    }
}
