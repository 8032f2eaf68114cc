using System.Numerics;

namespace SahFast.Imaging.Sift;

/// <summary>The quadratic through the responses around an extremum, in x, y and level.</summary>
internal readonly struct Peak
{
    private const float MaxCurvatureRatio = 10;

    private readonly Vector3 _slope;
    private readonly Vector3 _curvature;
    private readonly float _xy, _xs, _ys;
    private readonly bool _repeated;

    public Peak(ReadOnlySpan<float> below, ReadOnlySpan<float> middle, ReadOnlySpan<float> above, int i, int stride)
    {
        var before = new Vector3(middle[i - 1], middle[i - stride], below[i]);
        var after = new Vector3(middle[i + 1], middle[i + stride], above[i]);
        _slope = (after - before) / 2;
        _curvature = after + before - new Vector3(2 * middle[i]);
        _xy = (middle[i + stride + 1] - middle[i + stride - 1] - middle[i - stride + 1] + middle[i - stride - 1]) / 4;
        _xs = (above[i + 1] - above[i - 1] - below[i + 1] + below[i - 1]) / 4;
        _ys = (above[i + stride] - above[i - stride] - below[i + stride] + below[i - stride]) / 4;
        _repeated = Vector3.EqualsAny(before, new Vector3(middle[i]));
    }

    /// <summary>False along a ridge, where the position is ill defined, and for all but the first pixel of a flat top.</summary>
    public bool IsDistinct
    {
        get
        {
            float trace = _curvature.X + _curvature.Y, determinant = (_curvature.X * _curvature.Y) - (_xy * _xy);
            return !_repeated && trace * trace * MaxCurvatureRatio < (MaxCurvatureRatio + 1) * (MaxCurvatureRatio + 1) * determinant;
        }
    }

    /// <summary>
    /// Where the quadratic peaks. Where that is beyond the samples, each axis is fitted alone, which stays within half a step.
    /// </summary>
    public Vector3 Offset()
    {
        Vector3 x = new(_curvature.X, _xy, _xs), y = new(_xy, _curvature.Y, _ys), s = new(_xs, _ys, _curvature.Z);
        var offset = new Vector3(Volume(_slope, y, s), Volume(x, _slope, s), Volume(x, y, _slope)) / -Volume(x, y, s);
        return Vector3.LessThanAll(Vector3.Abs(offset), Vector3.One) ? offset : -_slope / _curvature;
    }

    private static float Volume(Vector3 a, Vector3 b, Vector3 c) => Vector3.Dot(a, Vector3.Cross(b, c));
}
