using System.Drawing;
using SahFast.Imaging.Duplicates;

namespace SahFast.Imaging.Tests.Folders;

public sealed class MiniatureComparerTests
{
    private readonly MiniatureComparer _comparer = new();

    [Property(MaxTest = 15)]
    public void Similarity_SeesThroughACropAndDimming_InEitherOrder(int seed)
    {
        var random = new SeededRandom(seed);
        RgbImage photo = TestPhotos.Picture(seed, 200, 200);
        var box = RectangleF.FromLTRB(random.Next(16), random.Next(16), 200 - random.Next(16), 200 - random.Next(16));
        RgbImage copy = photo.Crop(box, new Size(120, 120));
        foreach (ref uint pixel in copy.Packed)
        {
            pixel = ((pixel >> 1) & 0x7F7F7F) | 0xFF000000;
        }

        Assert.InRange(_comparer.Similarity(new Miniature(photo), new Miniature(copy)), PhotoDuplicates.DefaultSimilarity, 1);
        Assert.InRange(_comparer.Similarity(new Miniature(copy), new Miniature(photo)), PhotoDuplicates.DefaultSimilarity, 1);
        Assert.InRange(_comparer.Similarity(new Miniature(photo), new Miniature(TestPhotos.Picture(seed + 1, 200, 200))), -1, 0.4f);
    }

    [Fact]
    public void Similarity_OfAFlatPicture_IsOneWithItselfAndElseZero()
    {
        var flat = new Miniature(new RgbImage(2, 2));
        Assert.Equal(1, _comparer.Similarity(flat, flat));
        Assert.Equal(0, _comparer.Similarity(flat, new Miniature(TestPhotos.Picture(1))));
    }
}
