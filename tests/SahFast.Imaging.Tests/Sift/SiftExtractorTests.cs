using System.Drawing;
using System.Numerics;
using SahFast.Imaging.Sift;

namespace SahFast.Imaging.Tests.Sift;

public class SiftExtractorTests
{
    private static readonly RgbImage Texture = SiftScene.Texture(Matrix3x2.Identity);

    [Theory]
    [InlineData(1, 1)]
    [InlineData(5000, 2)]
    [InlineData(6, 6)]
    [InlineData(64, 48)]
    public void FlatOrTinyPicture_HasNoFeatures(int width, int height)
    {
        using var extractor = new SiftExtractor();

        Assert.Empty(Extract(extractor, SiftScene.Draw(width, height, _ => 77)));
    }

    [Fact]
    public void MaxFeatures_KeepsTheStrongest()
    {
        using SiftExtractor all = new(), few = new(new SiftOptions { MaxFeatures = 25 });

        Assert.Equal(Extract(all, Texture)[..(25 * 128)], Extract(few, Texture));
    }

    [Fact]
    public void Features_DoNotDependOnEarlierPicturesOrOnThreads()
    {
        using SiftExtractor fresh = new(), used = new();
        float[] expected = Extract(fresh, Texture);

        Parallel.For(0, 6, i =>
        {
            Extract(used, Texture.Resize(new Size(90 + (37 * i), 230 - (31 * i))));
            Assert.Equal(expected, Extract(used, Texture));
        });
        Assert.All(expected, value => Assert.Equal((byte)value, value));
    }

    [Theory]
    [InlineData(400, 300, 800, 600)]
    [InlineData(8000, 4000, 2048, 1024)]
    public void InputSize_DoublesSmallPhotosAndBoundsLargeOnes(int width, int height, int inputWidth, int inputHeight)
    {
        using var extractor = new SiftExtractor();

        Assert.Equal(new Size(inputWidth, inputHeight), extractor.InputSize(new Size(width, height)));
    }

    [Fact]
    public void Description_MakesTheSameExtractor()
    {
        const string Text = "sift revision=1 upright=true max=70";
        using SiftExtractor made = new(new SiftOptions { Upright = true, MaxFeatures = 70 });
        using var remade = SiftExtractor.From(new FeatureDescription(Text));

        Assert.Equal(Text, made.Description);
        Assert.Equal(Text, remade.Description);
    }

    [Theory]
    [InlineData("sift revision=2 upright=true max=70", "revision")]
    [InlineData("sift revision=1 upright=true max=0", "max")]
    public void Description_NamesAnUnusableSetting(string text, string setting) => Assert.EndsWith(
        $"\"{setting}\"", Assert.Throws<InvalidDataException>(() => SiftExtractor.From(new FeatureDescription(text))).Message);

    private static float[] Extract(SiftExtractor extractor, RgbImage image)
    {
        float[] buffer = [];
        return extractor.Extract(image, ref buffer).ToArray();
    }
}
