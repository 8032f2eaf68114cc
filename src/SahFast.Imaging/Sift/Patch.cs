using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace SahFast.Imaging.Sift;

/// <summary>
/// A square of samples taken in a region's frame, with a round Gaussian window. The rows run on as one line, so that any side
/// vectorises; the window is zero on the outermost samples, whose gradients would wrap around.
/// </summary>
internal sealed class Patch
{
    private readonly float _extent;
    private readonly float _blur;
    private readonly float[] _u, _v, _window, _values, _across, _down, _magnitudes, _turns;
    private readonly uint[] _indices;

    /// <param name="side">Samples a side.</param>
    /// <param name="extent">Half the side, in units of the region's scale.</param>
    /// <param name="window">The window's deviation, in the same units.</param>
    /// <param name="blur">The smoothing of the level to sample, in the same units.</param>
    public Patch(int side, float extent, float window, float blur)
    {
        (Side, _extent, _blur) = (side, extent, blur);
        int length = ((side * side) + Lanes.Count - 1) / Lanes.Count * Lanes.Count;
        (_u, _v, _window, _indices) = (new float[length], new float[length], new float[length], new uint[length]);
        (_across, _down, _magnitudes, _turns) = (new float[length], new float[length], new float[length], new float[length]);

        // A spare row at each end keeps the gradients' loads inside the array.
        _values = new float[length + (2 * side)];
        int radius = side / 2;
        for (int i = 0; i < side * side; i++)
        {
            (int column, int row) = ((i % side) - radius, (i / side) - radius);
            (_u[i], _v[i]) = (column * Spacing, row * Spacing);
            bool inside = (column * column) + (row * row) < radius * radius;
            _window[i] = inside ? MathF.Exp(-((_u[i] * _u[i]) + (_v[i] * _v[i])) / (2 * window * window)) : 0;
        }
    }

    public int Side { get; }

    /// <summary>After <see cref="ToPolar"/>, the gradients' lengths times the window.</summary>
    public ReadOnlySpan<float> Magnitudes => _magnitudes;

    /// <summary>After <see cref="ToPolar"/>, the gradients' angles from 0 to 1.</summary>
    public ReadOnlySpan<float> Turns => _turns;

    internal ReadOnlySpan<float> Values => _values.AsSpan(Side, Side * Side);

    private float Spacing => _extent / (Side / 2);

    public void Sample(ScaleSpace space, in Region region)
    {
        (Plane level, float zoom) = space.Nearest(_blur * region.Scale);
        Sample(level, region.Times(zoom, 0, 0, zoom) with { X = region.X * zoom, Y = region.Y * zoom });
    }

    /// <summary>Bilinear samples. Beyond the image its border repeats, so regions near the border are kept.</summary>
    internal void Sample(Plane image, in Region region)
    {
        Locate(image, region);
        ref float upper = ref image.Row(0)[0], lower = ref image.Row(1)[0];
        ref float across = ref _across[0], down = ref _down[0], values = ref _values[Side];
        uint[] indices = _indices;
        for (int i = 0; i < indices.Length; i += Lanes.Count)
        {
            (Vector256<float> upperLeft, Vector256<float> upperRight) = Lanes.GatherPairs(ref upper, ref indices[i]);
            (Vector256<float> lowerLeft, Vector256<float> lowerRight) = Lanes.GatherPairs(ref lower, ref indices[i]);
            Vector256<float> left = Mix(upperLeft, lowerLeft, Lanes.At(ref down, i));
            Vector256<float> right = Mix(upperRight, lowerRight, Lanes.At(ref down, i));
            Mix(left, right, Lanes.At(ref across, i)).StoreUnsafe(ref values, (uint)i);
        }
    }

    /// <summary>The windowed sums of gx², gx gy and gy².</summary>
    public (float Xx, float Xy, float Yy) SecondMoments()
    {
        Vector256<float> xx = default, xy = default, yy = default;
        ref float values = ref _values[Side], window = ref _window[0];
        for (int i = 0, side = Side, length = _window.Length; i < length; i += Lanes.Count)
        {
            (Vector256<float> x, Vector256<float> y) = Gradient(ref Unsafe.Add(ref values, i), side);
            Vector256<float> weight = Lanes.At(ref window, i);
            xx = Vector256.MultiplyAddEstimate(x * weight, x, xx);
            xy = Vector256.MultiplyAddEstimate(x * weight, y, xy);
            yy = Vector256.MultiplyAddEstimate(y * weight, y, yy);
        }

        return (Vector256.Sum(xx), Vector256.Sum(xy), Vector256.Sum(yy));
    }

    public void ToPolar()
    {
        ref float values = ref _values[Side], window = ref _window[0], magnitudes = ref _magnitudes[0], turns = ref _turns[0];
        for (int i = 0, side = Side, length = _window.Length; i < length; i += Lanes.Count)
        {
            (Vector256<float> x, Vector256<float> y) = Gradient(ref Unsafe.Add(ref values, i), side);
            (Vector256.Sqrt((x * x) + (y * y)) * Lanes.At(ref window, i)).StoreUnsafe(ref magnitudes, (uint)i);
            Lanes.Turns(x, y).StoreUnsafe(ref turns, (uint)i);
        }
    }

    // Each sample's upper left pixel and its fractions of a pixel from there.
    private void Locate(Plane image, Region region)
    {
        var maxX = Vector256.Create(MathF.BitDecrement(image.Width - 1));
        var maxY = Vector256.Create(MathF.BitDecrement(image.Height - 1));
        var stride = Vector256.Create(image.Stride);
        var lastIndex = Vector256.Create((uint)(image.Pixels.Length - image.Stride - 2));
        Span<Vector256<uint>> indices = MemoryMarshal.Cast<uint, Vector256<uint>>(_indices.AsSpan());
        ref float us = ref _u[0], vs = ref _v[0], across = ref _across[0], down = ref _down[0];
        for (int block = 0; block < indices.Length; block++)
        {
            int i = block * Lanes.Count;
            Vector256<float> u = Lanes.At(ref us, i), v = Lanes.At(ref vs, i);
            Vector256<float> x = Vector256.ClampNative((u * region.A11) + (v * region.A12) + Vector256.Create(region.X), default, maxX);
            Vector256<float> y = Vector256.ClampNative((u * region.A21) + (v * region.A22) + Vector256.Create(region.Y), default, maxY);
            Vector256<int> column = Vector256.ConvertToInt32Native(x), row = Vector256.ConvertToInt32Native(y);
            (x - Vector256.ConvertToSingle(column)).StoreUnsafe(ref across, (uint)i);
            (y - Vector256.ConvertToSingle(row)).StoreUnsafe(ref down, (uint)i);

            // The loads are unchecked, so not even a frame of NaNs may point outside the image.
            indices[block] = Vector256.Min(((row * stride) + column).AsUInt32(), lastIndex);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Mix(Vector256<float> from, Vector256<float> to, Vector256<float> fraction) =>
        Vector256.MultiplyAddEstimate(to - from, fraction, from);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector256<float> X, Vector256<float> Y) Gradient(ref float value, int side) =>
        (Lanes.At(ref value, 1) - Lanes.At(ref value, -1), Lanes.At(ref value, side) - Lanes.At(ref value, -side));
}
