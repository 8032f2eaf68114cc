using System.Drawing;
using SahFast.Imaging;
using SkiaSharp;

namespace SahFast.Cli.Commands;

/// <summary>Draws a landscape that a seed decides: sky, sun, hills, and rows of houses, trees, balloons or boats.</summary>
internal sealed class Scene
{
    private const int Width = 400, Height = 300;

    private readonly SKCanvas _canvas;
    private readonly SKPaint _paint;
    private readonly SeededRandom _random;

    private Scene(SKCanvas canvas, SKPaint paint, long seed) => (_canvas, _paint, _random) = (canvas, paint, new SeededRandom(seed));

    public static RgbImage Draw(long seed) => Drawing.Paint(new Size(Width, Height), canvas =>
    {
        using var paint = new SKPaint { IsAntialias = true };
        new Scene(canvas, paint, seed).Compose();
    });

    private void Compose()
    {
        Sky();
        float horizon = _random.Between(120, 190), groundHue = _random.Between(20, 220);
        for (int ridge = 0; ridge < 3; ridge++)
        {
            Ridge(horizon + (ridge * 28), _random.Between(15, 80) / (ridge + 1),
                SKColor.FromHsl(groundHue + (ridge * 10), 35, 62 - (ridge * 12)));
        }

        Action<SKColor>[] kinds = [House, Tower, Pine, Tree, Balloon, Boat, Flower];
        (Action<SKColor> Draw, float Hue)[] cast =
            [.. _random.Sample(kinds.Length, 2).Select(kind => (kinds[kind], _random.Between(0, 360)))];
        int things = 6 + _random.Next(8);
        for (int thing = 0; thing < things; thing++)
        {
            float depth = (float)thing / things;
            (Action<SKColor> draw, float hue) = cast[thing % cast.Length];
            _canvas.Save();
            _canvas.Translate(_random.Between(40, Width - 40), float.Lerp(horizon + 10, Height - 25, depth));
            _canvas.Scale(_random.Between(0.7, 1.1) + (0.6f * depth));
            draw(SKColor.FromHsl((hue + _random.Between(0, 50)) % 360, 65, _random.Between(40, 65)));
            _canvas.Restore();
        }
    }

    private SKPaint Ink(SKColor color)
    {
        _paint.Color = color;
        return _paint;
    }

    private void Polygon(SKColor color, params SKPoint[] corners)
    {
        using var builder = new SKPathBuilder();
        builder.AddPoly(corners);
        using SKPath path = builder.Detach();
        _canvas.DrawPath(path, Ink(color));
    }

    private void Sky()
    {
        float hue = _random.Between(170, 400);
        SKColor[] colors = [SKColor.FromHsl(hue % 360, 60, _random.Between(25, 70)), SKColor.FromHsl((hue + 40) % 360, 70, 88)];
        using var gradient = SKShader.CreateLinearGradient(SKPoint.Empty, new SKPoint(0, Height * 0.7f), colors, SKShaderTileMode.Clamp);
        using var paint = new SKPaint { Shader = gradient };
        _canvas.DrawPaint(paint);
        _canvas.DrawCircle(_random.Between(60, 340), _random.Between(45, 100), _random.Between(12, 32), Ink(new SKColor(255, 240, 170)));
        for (int cloud = _random.Next(5); cloud > 0; cloud--)
        {
            (float x, float y) = (_random.Between(20, 380), _random.Between(25, 110));
            _canvas.DrawOval(x, y, 34, 9, Ink(SKColors.White));
            _canvas.DrawOval(x + 6, y - 8, 17, 11, _paint);
        }
    }

    private void Ridge(float foot, float rise, SKColor color)
    {
        int peaks = 4 + _random.Next(9);
        IEnumerable<SKPoint> crest = Enumerable.Range(0, peaks + 1)
            .Select(peak => new SKPoint(Width * peak / peaks, foot - _random.Between(0, rise)));
        Polygon(color, [.. crest, new(Width, Height), new(0, Height)]);
    }

    private void House(SKColor color)
    {
        _canvas.DrawRect(-20, -26, 40, 26, Ink(color));
        Polygon(new SKColor(110, 45, 35), new(-25, -26), new(0, -46), new(25, -26));
        _canvas.DrawRect(-13, -17, 9, 17, _paint);
        _canvas.DrawRect(3, -19, 11, 9, Ink(SKColors.LightYellow));
    }

    private void Tower(SKColor color)
    {
        int floors = 4 + _random.Next(5);
        _canvas.DrawRect(-16, (-11 * floors) - 4, 32, (11 * floors) + 4, Ink(color));
        for (int window = 0; window < 3 * floors; window++)
        {
            _canvas.DrawRect(-12 + (9 * (window % 3)), -11 * (1 + (window / 3)), 6, 7,
                Ink(_random.Next(3) == 0 ? SKColors.Black : SKColors.LightYellow));
        }
    }

    private void Pine(SKColor color)
    {
        _canvas.DrawRect(-2, -10, 4, 10, Ink(SKColors.SaddleBrown));
        for (int tier = 0; tier < 4; tier++)
        {
            (float half, float foot) = (19 - (4 * tier), -8 - (12 * tier));
            Polygon(new SKColor((byte)(color.Red / 5), (byte)(70 + (color.Green / 4)), 50), new(-half, foot), new(0, foot - 22),
                new(half, foot));
        }
    }

    private void Tree(SKColor color)
    {
        _canvas.DrawRect(-3, -28, 6, 28, Ink(SKColors.SaddleBrown));
        for (int leaf = 0; leaf < 14; leaf++)
        {
            _canvas.DrawCircle(_random.Between(-15, 15), _random.Between(-54, -28), 8, Ink(leaf % 3 == 2 ? color : SKColors.ForestGreen));
        }
    }

    private void Balloon(SKColor color)
    {
        _canvas.Translate(0, -_random.Between(30, 90));
        Polygon(SKColors.SaddleBrown, new(-9, -14), new(9, -14), new(3, 0), new(-3, 0));
        for (int stripe = 0; stripe < 3; stripe++)
        {
            _canvas.DrawOval(0, -28, 17 - (6 * stripe), 20, Ink(stripe == 1 ? SKColors.White : color));
        }
    }

    private void Boat(SKColor color)
    {
        _canvas.DrawOval(0, 0, 36, 6, Ink(SKColors.SteelBlue));
        Polygon(color, new(-24, -10), new(24, -10), new(15, 0), new(-15, 0));
        Polygon(color, new(-2, -42), new(-2, -12), new(-18, -12));
        Polygon(SKColors.White, new(0, -52), new(0, -12), new(22, -12));
    }

    private void Flower(SKColor color)
    {
        _canvas.DrawRect(-1, -30, 2, 30, Ink(SKColors.DarkGreen));
        for (int petal = 0; petal < 7; petal++)
        {
            (float sine, float cosine) = MathF.SinCos(petal * MathF.Tau / 7);
            _canvas.DrawCircle(11 * cosine, (11 * sine) - 36, 5.5f, Ink(color));
        }

        _canvas.DrawCircle(0, -36, 6, Ink(SKColors.Gold));
    }
}
