using System.Runtime.Intrinsics;
using SahFast.Imaging.Sift;
using SahFast.Reference;

namespace SahFast.Imaging.Tests.Sift;

[Trait(Category.Name, Category.Kernel)]
public class SiftKernelTests
{
    [Property(MaxTest = 25)]
    public void Blur_MatchesReference(int seed)
    {
        var random = new Random(seed);
        (Plane plane, double[,] image) = Noise(random, random.Next(1, 70), random.Next(1, 20));
        float sigma = 0.5f + (2 * random.NextSingle());
        var blurred = new Plane();

        new GaussianBlur().Apply(plane, sigma, blurred);

        ForEachPixel(plane, border: 0, (x, y) => Assert.Equal(NaiveSift.Blur(image, sigma, x, y), blurred.Row(y)[x], 1e-3));
    }

    [Property]
    public void Response_MatchesReference(int seed)
    {
        var random = new Random(seed);
        (Plane plane, double[,] image) = Noise(random, random.Next(3, 70), random.Next(3, 20));
        var response = new Plane();

        HessianDetector.Respond(plane, 2, response);

        ForEachPixel(plane, border: 1, (x, y) => Assert.Equal(NaiveSift.HessianResponse(image, 2, x, y), response.Row(y)[x], 2.0));
    }

    [Property]
    public void Sample_MatchesReference_InsideAndBeyondTheImage(int seed)
    {
        var random = new Random(seed);
        (Plane plane, double[,] image) = Noise(random, random.Next(2, 70), random.Next(2, 40));
        float Next(float range) => range * (random.NextSingle() - 0.3f);
        var region = new Region(Next(80), Next(50), Next(3), Next(3), Next(3), Next(3));
        int radius = random.Next(1, 12), side = (2 * radius) + 1;
        var patch = new Patch(side, extent: radius, window: 1, blur: 1);

        patch.Sample(plane, region);

        for (int i = 0; i < side * side; i++)
        {
            (double u, double v) = ((i % side) - radius, (i / side) - radius);
            (double x, double y) = (region.X + (region.A11 * u) + (region.A12 * v), region.Y + (region.A21 * u) + (region.A22 * v));
            Assert.Equal(NaiveSift.Bilinear(image, x, y), patch.Values[i], 0.01);
        }
    }

    [Property(MaxTest = 20)]
    public void Descriptor_MatchesReference(int seed)
    {
        (Plane plane, double[,] image) = Noise(new Random(seed), 31, 31, slope: seed % 8 * 20);
        var patch = new Patch(side: 31, extent: 15, window: 10, blur: 1);
        float[] descriptor = new float[SiftDescriptor.Dimension];

        patch.Sample(plane, Region.Circle(15, 15, 1));

        Assert.True(SiftDescriptor.TryDescribe(patch, descriptor));
        Assert.All(NaiveSift.Describe(image, window: 10).Zip(descriptor), pair => Assert.InRange(pair.First - pair.Second, -0.05, 1.05));
    }

    [Fact]
    public void Turns_IsWithinAHundredthOfADegree()
    {
        for (int step = 0; step < 3600; step++)
        {
            (double y, double x) = double.SinCosPi(step / 1800.0);
            Assert.Equal(step / 10.0, 360.0 * Lanes.Turns(Vector256.Create((float)x), Vector256.Create((float)y))[step % 8], 0.01);
        }
    }

    // The padding is NaN, which would spread if a kernel let it count.
    private static (Plane Plane, double[,] Image) Noise(Random random, int width, int height, int slope = 0)
    {
        var plane = new Plane();
        plane.Resize(width, height);
        plane.Pixels.Fill(float.NaN);
        double[,] image = new double[height, width];
        ForEachPixel(plane, border: 0, (x, y) => image[y, x] = plane.Row(y)[x] = random.Next(256) + (slope * x));
        return (plane, image);
    }

    private static void ForEachPixel(Plane plane, int border, Action<int, int> visit)
    {
        for (int y = border; y < plane.Height - border; y++)
        {
            for (int x = border; x < plane.Width - border; x++)
            {
                visit(x, y);
            }
        }
    }
}
