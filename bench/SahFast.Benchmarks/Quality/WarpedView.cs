using System.Numerics;
using SahFast.Imaging;

namespace SahFast.Benchmarks.Quality;

/// <summary>Another shot of the same scene: a part of the photo, turned, tilted and lit differently. Views overlap only in part.</summary>
internal static class WarpedView
{
    public static RgbImage Of(RgbImage photo, SeededRandom random)
    {
        float Between(double low, double high) => (float)(low + ((high - low) * random.NextDouble()));
        float OffCentre() => 0.5f * MathF.Sin(Between(-Math.PI, Math.PI));

        var view = new RgbImage(RgbImage.Fit(photo.Size, 400));
        var size = new Vector2(photo.Width, photo.Height);
        float share = Between(0.35, 0.65);
        Vector2 centre = size * (new Vector2(0.5f) + (new Vector2(OffCentre(), OffCentre()) * (1 - share)));
        Matrix3x2 toPhoto = Matrix3x2.CreateScale(size * share * new Vector2(Between(0.85, 1.15), 1))
            * Matrix3x2.CreateRotation(Between(-0.2, 0.2)) * Matrix3x2.CreateTranslation(centre);
        var tilt = new Vector2(Between(-0.35, 0.35), Between(-0.2, 0.2));
        float exposure = Between(0.7, 1.25);
        float[] gains = [exposure * Between(0.92, 1.08), exposure, exposure * Between(0.92, 1.08)];

        for (int pixel = 0; pixel < view.Width * view.Height; pixel++)
        {
            var point = new Vector2(((float)(pixel % view.Width) / view.Width) - 0.5f, ((float)(pixel / view.Width) / view.Height) - 0.5f);
            Vector2 source = Vector2.Transform(point / (1 + Vector2.Dot(tilt, point)), toPhoto);
            source = Vector2.Min(Vector2.Abs(source), (2 * (size - new Vector2(1.01f))) - Vector2.Abs(source));
            for (int channel = 0; channel < gains.Length; channel++)
            {
                view.Pixels[(pixel * RgbImage.PixelBytes) + channel] = (byte)Math.Min(255, gains[channel] * Sample(photo, source, channel));
            }

            view.Pixels[(pixel * RgbImage.PixelBytes) + 3] = 255;
        }

        return view;
    }

    private static float Sample(RgbImage photo, Vector2 point, int channel)
    {
        (int x, int y) = ((int)point.X, (int)point.Y);
        float At(int right, int down) => photo.Pixels[((((y + down) * photo.Width) + x + right) * RgbImage.PixelBytes) + channel];
        return float.Lerp(float.Lerp(At(0, 0), At(1, 0), point.X - x), float.Lerp(At(0, 1), At(1, 1), point.X - x), point.Y - y);
    }
}
