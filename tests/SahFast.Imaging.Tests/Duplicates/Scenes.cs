namespace SahFast.Imaging.Tests.Duplicates;

internal static class Scenes
{
    public const uint Black = 0xFF000000, White = 0xFFFFFFFF;

    // Texture at every scale, as a photo has.
    public static RgbImage Scene(int seed)
    {
        var random = new SeededRandom(seed);
        var scene = new RgbImage(320, 240);
        foreach (int cells in (int[])[4, 12, 32, 80])
        {
            var noise = new RgbImage(cells, cells * 3 / 4);
            foreach (ref uint pixel in noise.Packed)
            {
                pixel = Black | (0x010101 * (uint)random.Next(64));
            }

            RgbImage layer = noise.Resize(scene.Size);
            for (int at = 0; at < scene.Packed.Length; at++)
            {
                scene.Packed[at] = Black | (scene.Packed[at] + layer.Packed[at]);
            }
        }

        return scene;
    }

    // Lines of letters, each of three random strokes.
    public static RgbImage Page(int seed, int width, int height)
    {
        var random = new SeededRandom(seed);
        RgbImage page = Flat(width, height, White);
        for (int top = 0; top + 14 <= height; top += 20)
        {
            for (int left = 0; left + 9 <= width; left += random.Next(6) == 0 ? 18 : 9)
            {
                Paste(page, Flat(2, 6 + random.Next(6), Black), left + random.Next(6), top + 1);
                Paste(page, Flat(6, 1, Black), left, top + 1 + random.Next(11));
                Paste(page, Flat(6, 1, Black), left, top + 1 + random.Next(11));
            }
        }

        return page;
    }

    public static RgbImage Flat(int width, int height, uint colour)
    {
        var picture = new RgbImage(width, height);
        picture.Packed.Fill(colour);
        return picture;
    }

    public static RgbImage Paste(RgbImage ground, RgbImage picture, int left, int top)
    {
        for (int y = 0; y < picture.Height; y++)
        {
            picture.Packed.Slice(y * picture.Width, picture.Width).CopyTo(ground.Packed[(((top + y) * ground.Width) + left)..]);
        }

        return ground;
    }
}
