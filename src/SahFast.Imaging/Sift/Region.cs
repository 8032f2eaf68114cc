namespace SahFast.Imaging.Sift;

/// <summary>An affine frame: the point (u, v), in units of the region's scale, lies at (X + A11 u + A12 v, Y + A21 u + A22 v).</summary>
internal readonly record struct Region(float X, float Y, float A11, float A12, float A21, float A22)
{
    /// <summary>The radius of the circle of equal area.</summary>
    public float Scale => MathF.Sqrt(Determinant);

    /// <summary>The long axis over the short one.</summary>
    public float Elongation
    {
        get
        {
            float half = ((A11 * A11) + (A12 * A12) + (A21 * A21) + (A22 * A22)) / (2 * Determinant);
            return half + MathF.Sqrt(Math.Max(0, (half * half) - 1));
        }
    }

    private float Determinant => (A11 * A22) - (A12 * A21);

    public static Region Circle(float x, float y, float scale) => new(x, y, scale, 0, 0, scale);

    /// <summary>The frame A B.</summary>
    public Region Times(float b11, float b12, float b21, float b22) =>
        new(X, Y, (A11 * b11) + (A12 * b21), (A11 * b12) + (A12 * b22), (A21 * b11) + (A22 * b21), (A21 * b12) + (A22 * b22));

    /// <summary>The same ellipse, with its u axis turned towards v.</summary>
    public Region Rotated(float radians)
    {
        (float sin, float cos) = MathF.SinCos(radians);
        return Times(cos, -sin, sin, cos);
    }

    /// <summary>The same ellipse, with its v axis pointing straight down the image.</summary>
    public Region Upright() => Rotated(MathF.Atan2(A12, A11));
}
