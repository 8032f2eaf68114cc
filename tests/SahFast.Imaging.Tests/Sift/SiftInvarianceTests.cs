using System.Numerics;
using System.Numerics.Tensors;
using SahFast.Imaging.Sift;

namespace SahFast.Imaging.Tests.Sift;

public class SiftInvarianceTests
{
    private static readonly Vector2 Centre = new(SiftScene.Side / 2f);

    [Theory]
    [Trait(Category.Name, Category.Kernel)]
    [InlineData(100.3f, 90.6f, 3, 100)]
    [InlineData(99.5f, 99.5f, 6, -100)]
    [InlineData(101, 98.2f, 13, 100)]
    [InlineData(7.2f, 191, 3, 100)]
    [InlineData(100, 100, 5, 8)]
    public void Blob_IsFoundAtItsPlaceAndScale(float x, float y, float sigma, float contrast)
    {
        Region region = StrongestRegion(point => contrast * Bell((point - new Vector2(x, y)) / sigma));

        Assert.Equal(x, region.X, 0.05 * sigma);
        Assert.Equal(y, region.Y, 0.05 * sigma);
        Assert.Equal(sigma, region.Scale, 0.12 * sigma);
    }

    [Theory]
    [InlineData(0.4f)]
    [InlineData(2f)]
    public void StretchedBlob_GivesItsEllipse(float angle)
    {
        Matrix3x2 toBlob = Matrix3x2.CreateRotation(-angle) * Matrix3x2.CreateScale(1 / 10f, 1 / 5f);

        Region region = StrongestRegion(point => 100 * Bell(Vector2.Transform(point - Centre, toBlob)));

        // Seen from the blob's own frame, the region is a circle.
        Matrix3x2 seen = new Matrix3x2(region.A11, region.A21, region.A12, region.A22, 0, 0) * toBlob;
        Assert.InRange(new Region(0, 0, seen.M11, seen.M21, seen.M12, seen.M22).Elongation, 1, 1.3);
        Assert.Equal(0, region.A12, 1e-4);
        Assert.True(region.A22 > 0);
    }

    [Theory]
    [InlineData(90, 1, 1, 1)]
    [InlineData(217, 1, 1, 1)]
    [InlineData(0, 1.6f, 1.6f, 1)]
    [InlineData(30, 1.5f, 1, 1)]
    [InlineData(0, 1, 1, 0.1f)]
    public void Descriptors_MatchAcrossViews(float degrees, float scaleX, float scaleY, float contrast)
    {
        Matrix3x2 warp = Matrix3x2.CreateScale(scaleX, scaleY, Centre) * Matrix3x2.CreateRotation(float.DegreesToRadians(degrees), Centre);

        Assert.InRange(MatchedShare(warp, contrast, new SiftOptions()), 0.55, 1);
    }

    [Fact]
    public void Upright_MatchesAShiftButNotATurn()
    {
        var upright = new SiftOptions { Upright = true };

        Assert.InRange(MatchedShare(Matrix3x2.CreateTranslation(5.5f, -3.2f), 1, upright), 0.85, 1);
        Assert.InRange(MatchedShare(Matrix3x2.CreateRotation(MathF.PI / 2, Centre), 1, upright), 0, 0.05);
    }

    private static float Bell(Vector2 point) => MathF.Exp(-point.LengthSquared() / 2);

    private static Region StrongestRegion(Func<Vector2, float> relief) =>
        SiftScene.Run(SiftScene.Draw(SiftScene.Side, SiftScene.Side, point => 128 + relief(point)), new() { Upright = true }).Regions[0];

    // Of the warped view's central regions, the share whose nearest descriptor in the plain view lies at the right place.
    private static double MatchedShare(Matrix3x2 warp, float contrast, SiftOptions options)
    {
        SiftPipeline plain = SiftScene.Run(SiftScene.Texture(Matrix3x2.Identity), options);
        SiftPipeline warped = SiftScene.Run(SiftScene.Texture(warp, contrast), options);
        int[] central = [.. Enumerable.Range(0, warped.Regions.Length).Where(i => Vector2.Distance(Place(warped, i), Centre) < 70)];
        Assert.True(central.Length > 40, $"only {central.Length} regions");
        return central.Average(i =>
        {
            int nearest = Enumerable.Range(0, plain.Regions.Length).MinBy(j => TensorPrimitives.Distance(Row(warped, i), Row(plain, j)));
            return Vector2.Distance(Vector2.Transform(Place(plain, nearest), warp), Place(warped, i)) < 3 ? 1 : 0;
        });
    }

    private static Vector2 Place(SiftPipeline found, int i) => new(found.Regions[i].X, found.Regions[i].Y);

    private static ReadOnlySpan<float> Row(SiftPipeline found, int i) =>
        found.Descriptors.Slice(i * SiftDescriptor.Dimension, SiftDescriptor.Dimension);
}
