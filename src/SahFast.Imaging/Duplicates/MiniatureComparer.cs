using System.Numerics.Tensors;

namespace SahFast.Imaging.Duplicates;

/// <summary>
/// Tells a copy from a merely similar photo. It lays one miniature over the other, moves each of its sides until they fit best, which
/// undoes a crop, and correlates their fine detail, which brightness and contrast do not change. It serves one thread.
/// </summary>
internal sealed class MiniatureComparer
{
    /// <summary>How far a side may move, as a share of the picture.</summary>
    private const float MaxShift = 0.25f;

    /// <summary>Below this correlation of the coarse grids, the fine ones are not worth aligning.</summary>
    private const float Hopeless = 0.8f;

    private const float SideTolerance = 0.01f;
    private const int Cells = Miniature.Side * Miniature.Side;

    // Where the other picture's left, right, top and bottom lie, as offsets from this one's.
    private readonly float[] _shifts = new float[4];
    private readonly float[] _ours = new float[Cells], _theirs = new float[Cells];
    private readonly float[] _ourDetail = new float[2 * Cells], _theirDetail = new float[2 * Cells];
    private int _width, _count;

    /// <summary>1 for the same picture, and about 0 for unrelated ones.</summary>
    public float Similarity(Miniature one, Miniature other)
    {
        if (one.Fine.AsSpan().SequenceEqual(other.Fine))
        {
            return 1;
        }

        Array.Clear(_shifts);
        if (Align(one.Coarse, other.Coarse, Miniature.CoarseSide, [1 / 16f, 1 / 32f, 1 / 64f]) < Hopeless)
        {
            return 0;
        }

        Align(one.Fine, other.Fine, Miniature.Side, [1 / 128f, 1 / 256f]);
        Overlay(one.Fine, other.Fine, Miniature.Side);
        float correlation = Correlation(Detail(_ours, _ourDetail), Detail(_theirs, _theirDetail));

        // A crop lies within its original. Pictures that only overlap are more often two shots than two crops, so they must agree better.
        return Encloses(1) || Encloses(-1) ? correlation : correlation * correlation * correlation;
    }

    private bool Encloses(int inward) =>
        Math.Min(Math.Min(inward * _shifts[0], inward * _shifts[2]),
            Math.Min(-inward * _shifts[1], -inward * _shifts[3])) >= -SideTolerance;

    private static float Correlation(Span<float> one, Span<float> other)
    {
        TensorPrimitives.Subtract(one, TensorPrimitives.Sum(one) / one.Length, one);
        TensorPrimitives.Subtract(other, TensorPrimitives.Sum(other) / other.Length, other);
        float cosine = TensorPrimitives.CosineSimilarity(one, other);
        return float.IsFinite(cosine) ? cosine : 0;
    }

    /// <summary>
    /// The cells along one axis that both pictures cover, and where the first of them and each next lie in the other picture.
    /// </summary>
    private static (int First, int Count, float Start, float Step) Shared(float nearShift, float farShift, int side)
    {
        float step = 1 / (1 + farShift - nearShift);
        float origin = ((0.5f - (nearShift * side)) * step) - 0.5f;
        int first = Math.Max(0, (int)MathF.Ceiling(-origin / step));
        int last = Math.Min(side - 1, (int)((side - 1 - origin) / step));
        return (first, last - first + 1, origin + (first * step), step);
    }

    private float Align(byte[] one, byte[] other, int side, ReadOnlySpan<float> steps)
    {
        float best = Fit(one, other, side);
        foreach (float step in steps)
        {
            for (int move = 0, failures = 0; failures < 2 * _shifts.Length; move = (move + 1) % (2 * _shifts.Length))
            {
                ref float shift = ref _shifts[move / 2];
                float before = shift;
                shift = Math.Clamp(shift + (move % 2 == 0 ? step : -step), -MaxShift, MaxShift);
                float fit = Fit(one, other, side);
                (best, shift, failures) = fit > best ? (fit, shift, 0) : (best, before, failures + 1);
            }
        }

        return best;
    }

    private float Fit(byte[] one, byte[] other, int side)
    {
        Overlay(one, other, side);
        return Correlation(_ours.AsSpan(0, _count), _theirs.AsSpan(0, _count));
    }

    private void Overlay(byte[] one, byte[] other, int side)
    {
        (int left, _width, float startX, float stepX) = Shared(_shifts[0], _shifts[1], side);
        (int top, int height, float startY, float stepY) = Shared(_shifts[2], _shifts[3], side);
        _count = _width * height;
        Span<float> row = stackalloc float[side];
        for (int y = 0; y < height; y++)
        {
            TensorPrimitives.ConvertTruncating<byte, float>(one.AsSpan(((top + y) * side) + left, _width), _ours.AsSpan(y * _width));
            float down = startY + (y * stepY);
            int upper = Math.Min((int)down, side - 2);
            for (int x = 0; x < side; x++)
            {
                row[x] = float.Lerp(other[(upper * side) + x], other[((upper + 1) * side) + x], down - upper);
            }

            for (int x = 0; x < _width; x++)
            {
                float across = startX + (x * stepX);
                int before = Math.Min((int)across, side - 2);
                _theirs[(y * _width) + x] = float.Lerp(row[before], row[before + 1], across - before);
            }
        }
    }

    // Square roots of the gradients, so that a few strong edges, such as a frame's, do not outweigh all the rest.
    private Span<float> Detail(float[] picture, float[] detail)
    {
        static float Root(float value) => MathF.CopySign(MathF.Sqrt(MathF.Abs(value)), value);

        int written = 0;
        for (int cell = 0; cell < _count - _width; cell++)
        {
            if (cell % _width < _width - 1)
            {
                detail[written++] = Root(picture[cell + _width + 1] - picture[cell]);
                detail[written++] = Root(picture[cell + _width] - picture[cell + 1]);
            }
        }

        return detail.AsSpan(0, written);
    }
}
