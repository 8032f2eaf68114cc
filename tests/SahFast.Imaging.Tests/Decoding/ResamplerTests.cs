using System.Drawing;
using SahFast.Reference;

namespace SahFast.Imaging.Tests.Decoding;

[Trait(Category.Name, Category.Kernel)]
public sealed class ResamplerTests
{
    [Property]
    public void Crop_AgreesWithTheNaiveFilter(int seed)
    {
        var random = new SeededRandom(seed);
        RgbImage source = TestPhotos.Picture(seed, 1 + random.Next(40), 1 + random.Next(20));
        (float left, float top) = (random.Next(2 * source.Width) / 2f, random.Next(2 * source.Height) / 2f);
        var box = new RectangleF(left, top, (source.Width - left) / (1 + random.Next(2)), (source.Height - top) / (1 + random.Next(2)));
        var size = new Size(1 + random.Next(20), 1 + random.Next(12));

        RgbImage result = source.Crop(box, size);

        int channel = random.Next(3);
        var plane = new double[source.Height, source.Width];
        for (int pixel = 0; pixel < plane.Length; pixel++)
        {
            plane[pixel / source.Width, pixel % source.Width] = source.Pixels[(4 * pixel) + channel];
        }

        for (int pixel = 0; pixel < size.Width * size.Height; pixel++)
        {
            (double, double) step = ((double)box.Width / size.Width, (double)box.Height / size.Height);
            double expected = NaiveResampling.At(plane, (left, top), step, pixel % size.Width, pixel / size.Width);
            Assert.Equal(expected, result.Pixels[(4 * pixel) + channel], tolerance: 0.51);
            Assert.Equal(255, result.Pixels[(4 * pixel) + 3]);
        }
    }
}
