using System.Numerics;
using SahFast.Imaging.Sift;

namespace SahFast.Imaging.Tests.Sift;

/// <summary>Pictures drawn from formulas, so that a warped view is exact.</summary>
internal static class SiftScene
{
    public const int Side = 200;

    public static RgbImage Draw(int width, int height, Func<Vector2, float> grey)
    {
        var image = new RgbImage(width, height);
        for (int i = 0; i < width * height; i++)
        {
            image.Packed[i] = 0xFF000000 | (0x010101 * (uint)Math.Clamp(grey(new Vector2(i % width, i / width)) + 0.5f, 0, 255));
        }

        return image;
    }

    /// <summary>Random waves on mid grey, with each point moved by <paramref name="warp"/>.</summary>
    public static RgbImage Texture(Matrix3x2 warp, float contrast = 1)
    {
        var random = new Random(5);
        (Vector2 Frequency, float Phase)[] waves = [.. Enumerable.Range(0, 40).Select(_ =>
            (new Vector2(random.NextSingle() - 0.5f, random.NextSingle() - 0.5f) * 0.7f, random.NextSingle() * MathF.Tau))];
        Matrix3x2.Invert(warp, out Matrix3x2 back);
        return Draw(Side, Side, point =>
            128 + (9 * contrast * waves.Sum(wave => MathF.Sin(Vector2.Dot(wave.Frequency, Vector2.Transform(point, back)) + wave.Phase))));
    }

    public static SiftPipeline Run(RgbImage image, SiftOptions? options = null)
    {
        var pipeline = new SiftPipeline(options ?? new SiftOptions());
        pipeline.Run(image);
        return pipeline;
    }
}
