namespace SahFast.Imaging.Sift;

/// <summary>Baumberg's iteration: stretches a region until the gradients seen in its frame favour no direction.</summary>
internal sealed class AffineShape
{
    private const int MaxIterations = 12;
    private const float MaxElongation = 6;
    private const float Tolerance = 0.1f;

    // The pyramid's blur is round in the image, not in the region's frame, so more of it would leave regions too round.
    private readonly Patch _patch = new(side: 19, extent: 6.5f, window: 2.5f, blur: 0.6f);

    /// <summary>False where the region does not settle or collapses onto an edge.</summary>
    public bool TryAdapt(ScaleSpace space, ref Region region)
    {
        for (int iteration = 0; iteration < MaxIterations; iteration++)
        {
            _patch.Sample(space, region);
            (float xx, float xy, float yy) = _patch.SecondMoments();

            // For M of determinant 1, M^(-1/2) = (adj M + I) / √(trace M + 2), which keeps the area.
            float root = MathF.Sqrt((xx * yy) - (xy * xy));
            (xx, xy, yy) = (xx / root, xy / root, yy / root);
            float norm = 1 / MathF.Sqrt(xx + yy + 2);
            region = region.Times((yy + 1) * norm, -xy * norm, -xy * norm, (xx + 1) * norm);

            // A flat patch or a straight edge gives NaN, which must fail too.
            if (!(region.Elongation <= MaxElongation))
            {
                return false;
            }

            // trace M = r + 1/r ≈ 2 + (r − 1)², where r is the ratio by which this step stretched.
            if (xx + yy < 2 + (Tolerance * Tolerance))
            {
                return true;
            }
        }

        return false;
    }
}
