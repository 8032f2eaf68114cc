using System.Drawing;
using System.Numerics;
using System.Numerics.Tensors;

namespace SahFast.Imaging.Duplicates;

/// <summary>One picture laid over another, which can be moved and stretched along each axis until they fit.</summary>
/// <param name="under">The picture whose sides are the unit of every box here.</param>
/// <param name="over">The other.</param>
/// <param name="place">Where it lies at first.</param>
internal sealed class Overlay(GreyImage under, GreyImage over, RectangleF place)
{
    private const int MostSteps = 5, Margin = 2;
    private const float SettledCells = 0.05f, LeastShare = 0.05f;

    public RectangleF Place { get; private set; } = place;

    /// <summary>A box of the unit square, when that square is moved to <paramref name="frame"/>.</summary>
    public static RectangleF Into(RectangleF frame, RectangleF box) =>
        new(frame.X + (box.X * frame.Width), frame.Y + (box.Y * frame.Height), box.Width * frame.Width, box.Height * frame.Height);

    /// <summary>The unit square, as seen from a box in it.</summary>
    public static RectangleF Inverse(RectangleF box) => new(-box.X / box.Width, -box.Y / box.Height, 1 / box.Width, 1 / box.Height);

    /// <summary>Both pictures within a box, on one grid.</summary>
    public (GreyImage Under, GreyImage Over) Sample(RectangleF box, Size grid) =>
        (under.Crop(box, grid), over.Crop(Into(Inverse(Place), box), grid));

    /// <summary>Improves the fit within a box, by Gauss-Newton steps on a grid.</summary>
    /// <returns>The correlation of the two reliefs before the last step, or 0 if the pictures have drifted apart.</returns>
    public float Align(RectangleF within, Size grid)
    {
        for (int step = 1; ; step++)
        {
            RectangleF box = RectangleF.Intersect(within, Place);
            if (!(Math.Min(box.Width, box.Height) > LeastShare))
            {
                return 0;
            }

            (GreyImage one, GreyImage other) = Sample(box, grid);
            one = one.Relief();
            other = other.Relief();
            Vector4 shift = Displacement(one, other);
            Move(shift, box, grid);
            if (!(shift.Length() < grid.Width + grid.Height))
            {
                return 0;
            }

            if (step == MostSteps || shift.Length() < SettledCells)
            {
                float correlation = TensorPrimitives.CosineSimilarity(one.Values, other.Values);
                return float.IsFinite(correlation) ? correlation : 0;
            }
        }
    }

    // In cells: across at the centre, its growth from left to right, down at the centre, and its growth from top to bottom.
    private static Vector4 Displacement(GreyImage one, GreyImage other)
    {
        Vector4 first = Vector4.UnitX, second = Vector4.UnitY, third = Vector4.UnitZ, fourth = Vector4.UnitW, pull = Vector4.Zero;
        for (int y = Margin; y < one.Height - Margin - 1; y++)
        {
            ReadOnlySpan<float> ours = one.Row(y), oursBelow = one.Row(y + 1), theirs = other.Row(y), theirsBelow = other.Row(y + 1);
            float down = ((y + 1f) / one.Height) - 0.5f;
            for (int x = Margin; x < one.Width - Margin - 1; x++)
            {
                var a = new Vector4(ours[x], ours[x + 1], oursBelow[x], oursBelow[x + 1]);
                var b = new Vector4(theirs[x], theirs[x + 1], theirsBelow[x], theirsBelow[x + 1]);
                float slopeX = Vector4.Dot(a + b, new Vector4(-0.25f, 0.25f, -0.25f, 0.25f));
                float slopeY = Vector4.Dot(a + b, new Vector4(-0.25f, -0.25f, 0.25f, 0.25f));
                float residual = Vector4.Sum(a - b) / 4;
                var slopes = new Vector4(slopeX, slopeX * (((x + 1f) / one.Width) - 0.5f), slopeY, slopeY * down);

                // What only one picture shows has little say.
                Vector4 weighted = slopes / (1 + (a - b).LengthSquared());
                first += weighted * slopes.X;
                second += weighted * slopes.Y;
                third += weighted * slopes.Z;
                fourth += weighted * slopes.W;
                pull += weighted * residual;
            }
        }

        return Matrix4x4.Invert(Matrix4x4.Create(first, second, third, fourth), out Matrix4x4 inverse)
            ? Vector4.Transform(pull, inverse)
            : Vector4.Zero;
    }

    private void Move(Vector4 shift, RectangleF box, Size grid)
    {
        float Across(float x) => x - ((shift.X + (shift.Y * (((x - box.X) / box.Width) - 0.5f))) * box.Width / grid.Width);
        float Down(float y) => y - ((shift.Z + (shift.W * (((y - box.Y) / box.Height) - 0.5f))) * box.Height / grid.Height);

        Place = RectangleF.FromLTRB(Across(Place.Left), Down(Place.Top), Across(Place.Right), Down(Place.Bottom));
    }
}
