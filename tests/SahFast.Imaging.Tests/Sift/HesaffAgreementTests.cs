using System.Globalization;
using System.Numerics.Tensors;
using SahFast.Imaging.Decoding;
using SahFast.Imaging.Sift;

namespace SahFast.Imaging.Tests.Sift;

/// <summary>Compares with the output of Michal Perdoch's extractor for one Oxford photo.</summary>
public class HesaffAgreementTests
{
    private const string Photo = "hesaff/all_souls_000026.jpg";
    private const float Threshold = 16f / 3 * 16 / 3;

    // That extractor describes and writes its regions at this multiple of their scale.
    private static readonly float Measured = 3 * MathF.Sqrt(3);

    [DataFact]
    public void Regions_CoverThoseOfHesaff()
    {
        ScaleSpace space = BuildScaleSpace();
        var shape = new AffineShape();
        List<Region> ours = [];
        foreach (Keypoint keypoint in new HessianDetector().Detect(space, Threshold))
        {
            var region = Region.Circle(keypoint.X, keypoint.Y, keypoint.Scale);
            if (shape.TryAdapt(space, ref region))
            {
                ours.Add(region);
            }
        }

        double covered = ReadHesaff().Average(theirs => ours.Exists(region => Overlap(region, theirs.Region)) ? 1 : 0);

        Assert.InRange(covered, 0.93, 1);
    }

    [DataFact]
    public void Descriptors_AgreeOnTheRegionsOfHesaff()
    {
        ScaleSpace space = BuildScaleSpace();
        var describer = new SiftDescriptor();
        float[] ours = new float[SiftDescriptor.Dimension];
        float shrink = Measured / SiftDescriptor.Extent;

        double similarity = ReadHesaff().Average(theirs => describer.TryDescribe(space, theirs.Region.Times(shrink, 0, 0, shrink), ours)
            ? TensorPrimitives.CosineSimilarity<float>(ours, theirs.Descriptor)
            : 0);

        Assert.InRange(similarity, 0.96, 1);
    }

    private static ScaleSpace BuildScaleSpace()
    {
        var grey = new Plane();
        SiftPipeline.ToGrey(PhotoDecoder.Decode(DataFactAttribute.Locate(Photo)), grey);
        var space = new ScaleSpace();
        space.Build(grey, 0.5f);
        return space;
    }

    // Centres within half a scale, scales within 25%, and axis ratios within 50% once one ellipse is made a circle.
    private static bool Overlap(Region a, Region b) =>
        float.Hypot(a.X - b.X, a.Y - b.Y) < b.Scale / 2 && MathF.Abs(MathF.Log(a.Scale / b.Scale)) < MathF.Log(1.25f)
        && new Region(0, 0, b.A22, -b.A12, -b.A21, b.A11).Times(a.A11, a.A12, a.A21, a.A22).Elongation < 1.5f;

    private static IEnumerable<(Region Region, float[] Descriptor)> ReadHesaff()
    {
        foreach (string line in File.ReadLines(DataFactAttribute.Locate(Photo + ".hesaff.sift")).Skip(2))
        {
            float[] values = [.. line.Trim().Split(' ').Select(word => float.Parse(word, CultureInfo.InvariantCulture))];
            (float a, float b, float c) = (values[2], values[3], values[4]);

            // The lower triangular A for which A Aᵀ inverts the ellipse's matrix.
            float a11 = MathF.Sqrt(c / ((a * c) - (b * b)));
            var region = new Region(values[0], values[1], a11, 0, -b / c * a11, 1 / MathF.Sqrt(c));
            yield return (region.Times(1 / Measured, 0, 0, 1 / Measured), values[5..]);
        }
    }
}
